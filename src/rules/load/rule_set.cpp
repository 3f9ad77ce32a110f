#include "rules/load/rule_set.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/located.h"
#include "base/text.h"
#include "rules/load/procedure_loader.h"
#include "rules/load/rule_files.h"
#include "rules/load/table_loader.h"
#include "rules/load/vocabulary_loader.h"
#include "sip/char_class.h"

namespace imslint::rules {
namespace {

constexpr std::size_t kStatusCodes = 700;
// A user's new table is tried before the shipped ones.
constexpr int kUserPriority = 1000;

// Compiles the tables of some files, each after the one that it extends.
class TableCompiler {
 public:
  TableCompiler(const std::vector<RuleFile>& files, const std::vector<JsonObject>& contents,
                const Vocabulary& vocabulary)
      : files_(files),
        contents_(contents),
        loader_(vocabulary),
        ids_(files.size()),
        tables_(files.size()),
        started_(files.size()) {
    for (std::size_t i = 0; i < files.size(); ++i) {
      located([&] { return contents[i].at(); },
              [&] {
                loader_.add_groups(contents[i]);
                ids_[i] = contents[i].text("table");
              });
    }
  }

  // A later file replaces an earlier one with the same table id.
  std::deque<Table> compile_all() {
    std::vector<std::size_t> in_force;
    for (std::size_t i = 0; i < files_.size(); ++i) {
      if (ids_[i].empty()) continue;
      compile(i);
      if (last_file_with(ids_[i], files_.size()) == i) in_force.push_back(i);
    }
    std::deque<Table> tables;
    for (const std::size_t i : in_force) tables.push_back(std::move(tables_[i]));
    return tables;
  }

 private:
  std::optional<std::size_t> last_file_with(const std::string& id, std::size_t before) const {
    while (before-- > 0) {
      if (ids_[before] == id) return before;
    }
    return std::nullopt;
  }

  const Table* base_of(std::size_t i) {
    const std::string name = contents_[i].text("extends");
    if (name.empty()) return nullptr;
    // A table may extend the one that it replaces.
    const auto base = last_file_with(name, name == ids_[i] ? i : files_.size());
    if (!base)
      throw InputError(
          fmt::format("unknown table \"{}\"{}", name, suggest_nearest(name, {ids_.begin(), ids_.end()})));
    if (started_[*base] && tables_[*base].id.empty())
      throw InputError("tables extend each other in a circle");
    compile(*base);
    return &tables_[*base];
  }

  void compile(std::size_t i) {
    if (started_[i]) return;
    started_[i] = true;
    const Table* base = located([&] { return contents_[i].at("extends"); }, [&] { return base_of(i); });
    Table table =
        located([&] { return contents_[i].at(); }, [&] { return loader_.load(contents_[i], base); });
    table.edition = files_[i].edition;
    table.file = files_[i].path;
    if (!files_[i].is_shipped && !last_file_with(ids_[i], i)) table.priority += kUserPriority;
    tables_[i] = std::move(table);
  }

  const std::vector<RuleFile>& files_;
  const std::vector<JsonObject>& contents_;
  TableLoader loader_;
  std::vector<std::string> ids_;
  std::vector<Table> tables_;
  std::vector<bool> started_;
};

JsonObject parse_rule_file(RuleFile& file) {
  JsonObject json = JsonObject::parse(file.path, std::move(file.text));
  located([&] { return json.at(); },
          [&] {
            json.check_schema();
            json.allow_only({"schema", "table", "suite", "title", "spec", "covers", "extends", "drop",
                             "conditions", "rows", "groups", "facts", "capabilities", "parameters",
                             "selectors", "readings", "calls", "steps"});
            if (json.has("rows")) json.required_text("table");
            if (json.has("suite") && !sip::is_token(json.required_text("suite")))
              throw InputError("a suite's name is one word");
          });
  return json;
}

}  // namespace

RuleSet::RuleSet(const std::string& edition, const std::vector<std::string>& folders, bool with_procedures,
                 const RuleFilter& filter)
    // A user's files may build on any shipped one.
    : RuleSet(rule_files(edition, folders, with_procedures || !folders.empty(),
                         folders.empty() ? filter : RuleFilter::all_rules()),
              filter) {}

RuleSet::RuleSet(std::vector<RuleFile> files, const RuleFilter& filter) : by_status_(kStatusCodes) {
  std::vector<JsonObject> contents;
  contents.reserve(files.size());
  for (RuleFile& file : files) contents.push_back(parse_rule_file(file));
  vocabulary_ = load_vocabulary(contents);
  tables_ = TableCompiler(files, contents, vocabulary_).compile_all();
  for (const JsonObject& json : contents) {
    // A table stays in the suite of the one that it replaces.
    std::string& suite = suites_.try_emplace(json.text("table"), kTablesSuite).first->second;
    if (json.has("suite")) suite = lowercase(json.text("suite"));
  }
  for (Table& table : tables_) apply(filter, table);
  procedures_ = load_procedures(contents, tables_, vocabulary_);

  for (const Table& table : tables_) index(table);
  const auto rank = [](const Table* table) {
    return std::tuple(table->priority, !table->when.is_always(), !table->methods.empty());
  };
  for (auto& tables : by_status_) {
    std::stable_sort(tables.begin(), tables.end(),
                     [&](const Table* a, const Table* b) { return rank(a) > rank(b); });
  }
}

void RuleSet::apply(const RuleFilter& filter, Table& table) {
  using enum RuleFilter::Standing;
  const std::string_view suite = suite_of(table);
  bool is_selected = filter.standing_of(suite, table.id + "/") != off;
  std::erase_if(table.rules, [&](const Rule& rule) {
    const RuleFilter::Standing standing = filter.standing_of(suite, rule.id);
    is_selected |= standing != off;
    reports_any_rule_ |= standing == on;
    // A procedure cannot do without the rows that it judges itself.
    const bool is_needed =
        rule.row->check == Check::no_step_missing || rule.row->check == Check::nothing_unexpected;
    if (standing == muted || (standing == off && is_needed)) muted_.insert(rule.id);
    return standing == off && !is_needed;
  });
  if (!is_selected) unselected_.insert(&table);
}

// A table that is not selected stays a candidate, or another would be taken in its place.
void RuleSet::index(const Table& table) {
  const bool is_of_tables = suite_of(table) == kTablesSuite;
  has_own_tables_ |= table.covers_messages && is_selected(table);
  if (table.covers_all && is_selected(table)) (is_of_tables ? general_ : of_suites_).push_back(&table);
  if (table.covers_messages && (is_of_tables || is_selected(table)))
    by_status_[static_cast<std::size_t>(table.status)].push_back(&table);
}

const std::vector<const Table*>& RuleSet::candidates(int status) const {
  return by_status_[static_cast<std::size_t>(status)];
}

const TableInputs& RuleSet::inputs(const Table& table) const {
  const std::lock_guard lock(inputs_mutex_);
  const auto known = inputs_.find(&table);
  if (known != inputs_.end()) return known->second;
  return inputs_.emplace(&table, inputs_of(table, vocabulary_)).first->second;
}

}  // namespace imslint::rules
