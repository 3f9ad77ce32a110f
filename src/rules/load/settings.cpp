#include "rules/load/settings.h"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "base/error.h"
#include "base/text.h"
#include "rules/load/profile_loader.h"
#include "rules/load/rule_files.h"
#include "rules/load/rule_set.h"

namespace imslint::rules {
namespace {

const Procedure& procedure_named(std::string_view id, const RuleSet& rules) {
  std::string known;
  for (const Procedure& procedure : rules.procedures()) {
    if (iequals(procedure.table->id, id)) return procedure;
    known += (known.empty() ? "" : ", ") + procedure.table->id;
  }
  throw InputError(fmt::format("unknown procedure \"{}\"; the procedures are {}", id, known));
}

bool fits_a_rule(const RuleFilter::Name& name, const RuleSet& rules) {
  return std::ranges::any_of(rules.tables(), [&](const Table& table) {
    return std::ranges::any_of(
        table.rules, [&](const Rule& rule) { return name.fit(rules.suite_of(table), rule.id) > 0; });
  });
}

InputError unknown_name(const RuleFilter::Name& name, const RuleSet& rules) {
  std::vector<std::string_view> suites;
  for (const Suite& suite : shipped_suites()) suites.push_back(suite.name);
  std::vector<std::string_view> near;
  for (const Table& table : rules.tables()) {
    if (std::ranges::count(suites, rules.suite_of(table)) == 0) suites.push_back(rules.suite_of(table));
    near.emplace_back(table.id);
    for (const Rule& rule : table.rules) near.emplace_back(rule.id);
  }
  const bool is_word = name.text.find_first_of("/.") == std::string::npos;
  return InputError(fmt::format("{}: \"{}\" is no suite ({}), and no rule id begins with it{}", name.option,
                                name.text, fmt::join(suites, ", "),
                                suggest_nearest(name.text, is_word ? suites : near)));
}

// Only a name that fits no loaded rule makes it worth loading them all.
void require_known_names(const RuleFilter& filter, const Settings& settings, const SettingsRequest& request) {
  std::optional<RuleSet> all;
  for (const RuleFilter::Name& name : filter.names()) {
    const auto is_named = [&](const Suite& suite) { return iequals(suite.name, name.text); };
    if (std::ranges::any_of(shipped_suites(), is_named) || fits_a_rule(name, *settings.rules)) continue;
    if (!all) all.emplace(settings.edition, request.rule_folders, true, RuleFilter::all_rules());
    if (!fits_a_rule(name, *all)) throw unknown_name(name, *all);
  }
  if (!settings.rules->reports_any_rule())
    throw InputError("--select and --ignore leave no rule to judge by");
}

}  // namespace

Settings load_settings(const SettingsRequest& request) {
  const std::vector<std::string> known = editions();
  Settings settings;
  settings.edition = request.edition.empty() ? known.back() : request.edition;
  if (std::find(known.begin(), known.end(), settings.edition) == known.end()) {
    throw InputError(fmt::format("unknown edition \"{}\"{}", settings.edition,
                                 suggest_nearest(settings.edition, {known.begin(), known.end()})));
  }

  const RuleFilter filter = request.all_rules ? RuleFilter::all_rules() : RuleFilter(request.choice);
  settings.rules = std::make_shared<const RuleSet>(settings.edition, request.rule_folders,
                                                   request.all_rules || !request.procedure.empty(), filter);
  require_known_names(filter, settings, request);
  if (!request.procedure.empty()) {
    if (!filter.needs(shipped_suites().front()))
      throw InputError("--procedure needs the suite \"tables\", which is not selected");
    settings.steps = &procedure_named(request.procedure, *settings.rules);
    settings.procedure = settings.steps->table->id;
  }
  settings.profile =
      std::make_shared<const Profile>(load_profile(request.profile_file, settings.rules->vocabulary()));
  settings.lab_mode = request.lab_mode;
  settings.list_passed = request.list_passed;
  for (const Table& table : settings.rules->tables()) {
    settings.table_ids.emplace_back(table.id);
    for (const Rule& rule : table.rules) settings.rule_ids.emplace_back(rule.id);
  }
  return settings;
}

}  // namespace imslint::rules
