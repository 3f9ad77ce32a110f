#include "rules/load/table_loader.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/located.h"
#include "base/text.h"
#include "rules/load/row_loader.h"

namespace imslint::rules {
namespace {

constexpr int kMaxGroupNesting = 16;
constexpr std::size_t kMaxRowsInList = 2000;

// Narrows a rule by the "when", "lab" and "rel" of its row, or of a line that uses its group.
void narrow(Rule& rule, const JsonObject& json, const Condition& when) {
  rule.lab_only = rule.lab_only || json.flag("lab");
  rule.release = std::max(rule.release, json.number("rel").value_or(0));
  if (when.is_always()) return;
  if (rule.when.is_always()) {
    rule.when = when;
    rule.when_text = json.text("when");
    return;
  }
  const auto bracketed = [](const Condition& condition, const std::string& text) {
    return condition.type == Condition::Type::any ? "(" + text + ")" : text;
  };
  rule.when_text = bracketed(when, json.text("when")) + " AND " + bracketed(rule.when, rule.when_text);
  rule.when = {Condition::Type::all, 0, {when, std::move(rule.when)}};
}

// An erratum that names no reading is the reading itself.
void add_readings(Rule& rule, const JsonObject& json, const Vocabulary& vocabulary) {
  for (const std::string& erratum : json.texts("erratum")) {
    const auto named = vocabulary.readings.find(erratum);
    if (!erratum.empty())
      rule.readings.push_back(named == vocabulary.readings.end() ? erratum : named->second);
  }
}

// "RFC 3261 8.1" and "IR.92 2.2" do, unlike "RFC 3261" and "IR.92".
bool names_clause(std::string_view reference) {
  const std::string_view series = take_word(reference);
  if (std::all_of(series.begin(), series.end(), is_alpha)) take_word(reference);
  return !trim(reference).empty();
}

std::string reference_of(const Row& row, const Table& table) {
  if (names_clause(row.reference)) return row.reference;
  const std::string clause(clause_of(table.id));
  const std::string own = (table.specification.empty() ? "table" : table.specification) + " " + clause;
  return row.reference.empty() || row.reference == table.specification ? own : own + ", " + row.reference;
}

// "Via" names all rows of the header, and "Via/sent-by" also "Via/sent-by.port".
bool is_named_by(const Rule& rule, std::string_view name) {
  const std::string_view id = rule.row->id;
  return id.starts_with(name) &&
         (id.size() == name.size() || id[name.size()] == '/' || id[name.size()] == '.');
}

}  // namespace

void TableLoader::add_groups(const JsonObject& file) {
  const auto groups = file.object("groups");
  if (!groups) return;
  for (const std::string& name : groups->names()) groups_.insert_or_assign(name, Group{*groups});
}

Table TableLoader::load(const JsonObject& json, const Table* base) {
  Table table;
  table.id = json.required_text("table");
  table.title = json.required_text("title");
  table.specification = json.text("spec");
  if (base) {
    table.conditions = base->conditions;
    table.rules = base->rules;
  }
  located([&] { return json.at("covers"); }, [&] { load_coverage(json, table); });
  load_conditions(json, table);
  for (const std::string& name : json.texts("drop")) {
    if (std::erase_if(table.rules, [&](const Rule& rule) { return is_named_by(rule, name); }) == 0) {
      throw LocatedError(
          fmt::format("{}\"drop\" names \"{}\", which the extended table lacks", json.at("drop"), name));
    }
  }
  for (Rule& rule : load_rules(json, "rows", table.conditions)) {
    rule.id = table.id + "/" + rule.row->id;
    rule.reference = reference_of(*rule.row, table);
    table.rules.push_back(std::move(rule));
  }
  return table;
}

void TableLoader::load_coverage(const JsonObject& json, Table& table) const {
  const auto covers = json.object("covers");
  if (!covers) return;
  covers->allow_only({"all", "rest", "method", "status", "sender", "when", "priority"});
  table.covers_rest = covers->flag("rest");
  table.covers_all = covers->flag("all") || table.covers_rest;
  table.covers_messages = !table.covers_all;
  table.methods = covers->texts("method");
  for (std::string& method : table.methods) {
    for (char& c : method) c = is_alpha(c) ? static_cast<char>(c & ~0x20) : c;
  }
  const auto status = covers->number("status");
  if (status && (*status < 100 || *status > 699)) throw InputError("\"status\" must be 100 to 699");
  table.status = static_cast<int>(status.value_or(0));
  const std::string sender = lowercase(covers->text("sender"));
  if (!sender.empty() && sender != "ue" && sender != "network")
    throw InputError("\"sender\" must be ue or network");
  table.sender = sender.empty() ? Sender::unknown : sender == "ue" ? Sender::ue : Sender::network;
  table.when_text = covers->text("when");
  table.when = parse_condition(table.when_text, vocabulary_, {});
  table.priority = static_cast<int>(std::min<std::uint64_t>(covers->number("priority").value_or(0), 999));
}

void TableLoader::load_conditions(const JsonObject& json, Table& table) const {
  const std::vector<JsonObject> conditions = json.objects("conditions");
  for (std::size_t i = 0; i < conditions.size(); ++i) {
    located([&] { return json.at("conditions", i); },
            [&] {
              const JsonObject& entry = conditions[i];
              entry.allow_only({"name", "when", "text"});
              Definition condition{entry.required_text("name"), entry.required_text("when"),
                                   entry.required_text("text"),
                                   parse_condition(entry.text("when"), vocabulary_, table.conditions)};
              const auto inherited =
                  std::find_if(table.conditions.begin(), table.conditions.end(),
                               [&](const auto& other) { return other.name == condition.name; });
              (inherited == table.conditions.end() ? table.conditions.emplace_back() : *inherited) =
                  std::move(condition);
              if (table.conditions.size() > Table::kMaxConditions)
                throw InputError("a table has at most 64 conditions");
            });
  }
}

std::vector<Rule> TableLoader::load_rules(const JsonObject& owner, const std::string& list,
                                          const std::vector<Definition>& conditions) {
  std::vector<Rule> rules;
  const std::vector<JsonObject> rows = owner.objects(list);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const auto place = [&] {
      return fmt::format("{}row {} ({}): ", owner.at(list, i), i + 1,
                         rows[i].text(rows[i].has("use") ? "use" : "id"));
    };
    located(place, [&] {
      const std::size_t known = rules.size();
      add_rules(rows[i], conditions, rules);
      if (rules.size() > kMaxRowsInList)
        throw InputError(fmt::format("a table or group has at most {} rows", kMaxRowsInList));
      for (std::size_t added = known; added < rules.size(); ++added) {
        for (std::size_t earlier = 0; earlier < known; ++earlier) {
          const Row& row = *rules[added].row;
          if (rules[earlier].row->item_key == row.item_key && rules[earlier].row->id == row.id) {
            throw InputError(fmt::format("the id \"{}\" is used twice", row.id));
          }
        }
      }
    });
  }
  return rules;
}

void TableLoader::add_rules(const JsonObject& json, const std::vector<Definition>& conditions,
                            std::vector<Rule>& rules) {
  const Condition when = parse_condition(json.text("when"), vocabulary_, conditions);
  if (!json.has("use")) {
    narrow(rules.emplace_back(Rule{{}, load_row(json, vocabulary_)}), json, when);
    return add_readings(rules.back(), json, vocabulary_);
  }
  json.allow_only({"use", "when", "lab", "rel", "erratum"});
  for (const Rule& shared : group(json.text("use"))) {
    narrow(rules.emplace_back(shared), json, when);
    add_readings(rules.back(), json, vocabulary_);
  }
}

const std::vector<Rule>& TableLoader::group(const std::string& name) {
  const auto found = groups_.find(name);
  if (found == groups_.end()) {
    std::vector<std::string_view> names;
    for (const auto& known : groups_) names.emplace_back(known.first);
    throw InputError(fmt::format("unknown group \"{}\"{}", name, suggest_nearest(name, names)));
  }
  Group& wanted = found->second;
  if (wanted.is_loading) throw InputError(fmt::format("the group \"{}\" uses itself", name));
  if (!wanted.rules) {
    if (++groups_loading_ > kMaxGroupNesting)
      throw InputError(fmt::format("groups use each other more than {} deep", kMaxGroupNesting));
    wanted.is_loading = true;
    wanted.rules = load_rules(wanted.owner, name, {});
    wanted.is_loading = false;
    --groups_loading_;
  }
  return *wanted.rules;
}

}  // namespace imslint::rules
