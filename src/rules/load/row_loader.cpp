#include "rules/load/row_loader.h"

#include <fmt/core.h>

#include "base/error.h"
#include "base/text.h"

namespace imslint::rules {
namespace {

struct CheckName {
  std::string_view name;
  Check check;
  bool compares = false;
};

constexpr CheckName kCheckNames[] = {
    {"none", Check::none},
    {"present", Check::present},
    {"absent", Check::absent},
    {"is", Check::is, true},
    {"includes", Check::includes, true},
    {"overlaps", Check::overlaps, true},
    {"echoes", Check::echoes, true},
    {"differs", Check::differs, true},
    {"like", Check::like, true},
    {"in-domain", Check::in_domain, true},
    {"form", Check::form, true},
    {"range", Check::range, true},
    {"at-least", Check::at_least, true},
    {"at-most", Check::at_most, true},
    {"greater", Check::greater, true},
    {"next", Check::next, true},
    {"holds", Check::holds, true},
    {"digest", Check::digest},
    {"well-formed", Check::well_formed},
    {"avoids", Check::avoids, true},
    {"no-step-missing", Check::no_step_missing},
    {"nothing-unexpected", Check::nothing_unexpected},
};

template <class Entries>
const auto& entry_named(const Entries& entries, std::string_view name, std::string_view what) {
  std::vector<std::string_view> names;
  for (const auto& entry : entries) {
    if (iequals(entry.name, name)) return entry;
  }
  for (const auto& entry : entries) names.push_back(entry.name);
  throw InputError(fmt::format("unknown {} \"{}\"{}", what, name, suggest_nearest(name, names)));
}

void load_id(const JsonObject& json, Row& row) {
  row.id = json.required_text("id");
  const std::size_t slash = row.id.find('/');
  if (slash == std::string::npos || slash == 0)
    throw InputError("an id is Header/parameter, such as \"Via/sent-by\"");
  row.header = row.id.substr(0, slash);
  if (const sip::HeaderId id = sip::header_id(row.header); id != sip::HeaderId::other)
    row.header = sip::header_info(id).name;
  row.header_key = header_key(row.header);
  row.item_key = header_key(std::string_view(row.id).substr(0, row.id.find('.', slash)));
}

void load_operands(const JsonObject& json, const Vocabulary& vocabulary, Row& row, bool compares) {
  row.values = json.texts("value");
  for (const std::string& text : json.texts("from")) row.from.push_back(parse_selector(text, vocabulary));
  if (compares == (row.values.empty() && row.from.empty())) {
    throw InputError(fmt::format("the check \"{}\" {} \"value\" or \"from\"", row.check_name,
                                 compares ? "needs" : "takes no"));
  }
  if (row.check == Check::range &&
      (row.values.size() != 2 || !parse_number(row.values[0]) || !parse_number(row.values[1]))) {
    throw InputError("the check \"range\" needs a \"value\" of two numbers");
  }
  if (row.check == Check::form) row.form = &entry_named(forms(), json.required_text("value"), "form");
  if (row.check == Check::avoids) {
    const auto lapses = ims::lapse_terms();
    row.lapse =
        static_cast<ims::Lapse>(&entry_named(lapses, json.required_text("value"), "lapse") - lapses.data());
    row.problem = json.required_text("problem");
  }
  if (row.check == Check::holds) {
    row.requirement = parse_condition(json.required_text("value"), vocabulary, {});
    row.expected = json.required_text("expected");
  }
  if (!json.has("as")) return;
  row.as = comparison_named(json.text("as"));
  if (!row.as) throw InputError("\"as\" must be token, exact, number, hex, uri, route, identity or host");
}

bool compares_like_with_like(const Row& row) {
  if ((row.check != Check::is && row.check != Check::echoes) || row.from.empty() || !row.values.empty())
    return false;
  const Selector& other = row.from.front();
  return other.source && !row.select.source && row.select.header != sip::HeaderId::other &&
         trim(std::string_view(other.text).substr(other.text.find(':') + 1)) == row.select.text;
}

}  // namespace

std::shared_ptr<const Row> load_row(const JsonObject& json, const Vocabulary& vocabulary) {
  json.allow_only({"id",         "when", "select",   "check",   "value",   "from",     "as",
                   "text",       "ref",  "lab",      "rel",     "each",    "optional", "unless",
                   "covered-by", "gate", "expected", "erratum", "problem", "explains"});
  const auto row = std::make_shared<Row>();
  load_id(json, *row);
  const CheckName& check = entry_named(kCheckNames, json.required_text("check"), "check");
  row->check = check.check;
  row->check_name = check.name;
  row->text = json.required_text("text");
  row->expected = json.text("expected");
  row->reference = json.text("ref");
  row->problem = json.text("problem");
  row->optional = json.flag("optional");
  row->gate = json.flag("gate");
  if (json.has("each")) row->each = parse_selector(json.text("each"), vocabulary);
  row->select = parse_selector(json.has("select") ? json.text("select") : row->header, vocabulary);
  load_operands(json, vocabulary, *row, check.compares);
  row->compares_like_with_like = compares_like_with_like(*row);
  row->explains = json.text("explains");
  for (const std::string& item : json.texts("covered-by"))
    row->covered_by.push_back(header_key(row->header + "/" + item));
  for (const std::string& name : json.texts("unless")) {
    row->excuses.push_back(parse_condition(name, vocabulary, {}));
    if (vocabulary.meaning_of(row->excuses.back()).empty())
      throw InputError("\"unless\" takes the names of facts");
  }
  return row;
}

}  // namespace imslint::rules
