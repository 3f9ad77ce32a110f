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
  throw InputError(fmt::format("unknown procedure \"{}\"; the procedures are {}, or all", id, known));
}

// In the order of the rule set, so that the same choice has one spelling in all reports.
void choose_procedures(const std::vector<std::string>& lists, Settings& settings) {
  std::vector<const Procedure*> named;
  for (std::string_view list : lists) {
    do {
      const std::string_view id = trim(take_until(list, ','));
      settings.finds_all_procedures |= iequals(id, "all");
      if (!iequals(id, "all")) named.push_back(&procedure_named(id, *settings.rules));
    } while (!list.empty());
  }
  if (settings.finds_all_procedures) settings.procedure = "all";
  for (const Procedure& procedure : settings.rules->procedures()) {
    const bool is_named = std::ranges::count(named, &procedure) > 0;
    const bool needs_name = procedure.by_name && procedure.by_name->text.empty();
    if (is_named || (settings.finds_all_procedures && !needs_name)) settings.procedures.push_back(&procedure);
    if (!is_named) continue;
    settings.named_procedures.push_back(&procedure);
    settings.procedure += (settings.procedure.empty() ? "" : ",") + procedure.table->id;
  }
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
                                                   request.all_rules || !request.procedures.empty(), filter);
  require_known_names(filter, settings, request);
  if (!request.procedures.empty()) {
    if (!filter.needs(shipped_suites().front()))
      throw InputError("--procedure needs the suite \"tables\", which is not selected");
    choose_procedures(request.procedures, settings);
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

bool is_unsought_procedure(std::string_view id, const Settings& settings, const SettingsRequest& request) {
  std::optional<RuleSet> all;
  if (std::ranges::count(settings.table_ids, id) == 0)
    all.emplace(settings.edition, request.rule_folders, true, RuleFilter::all_rules());
  return std::ranges::any_of((all ? *all : *settings.rules).procedures(), [&](const Procedure& procedure) {
    return procedure.table->id == id && std::ranges::count(settings.procedures, &procedure) == 0;
  });
}

}  // namespace imslint::rules
