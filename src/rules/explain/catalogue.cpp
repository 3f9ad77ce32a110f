#include "rules/explain/catalogue.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <map>
#include <nlohmann/json.hpp>

#include "base/error.h"
#include "base/text.h"
#include "rules/explain/procedure_text.h"
#include "rules/explain/row_text.h"
#include "rules/load/rule_files.h"
#include "rules/load/rule_set.h"
#include "rules/load/settings.h"

namespace imslint::rules {
namespace {

// "A.2.9" before "A.2.10", and ids that begin with a letter first.
struct ByClause {
  bool operator()(const std::string& a, const std::string& b) const {
    if (is_digit(a[0]) != is_digit(b[0])) return is_digit(b[0]);
    return strverscmp(a.c_str(), b.c_str()) < 0;
  }
};

Settings load_catalogue(const std::string& edition, const CatalogueRequest& request) {
  return load_settings({.edition = edition, .rule_folders = request.folders, .all_rules = true});
}

// The newest first.
std::vector<Settings> editions_asked_for(const CatalogueRequest& request) {
  const std::vector<std::string> names = request.edition.empty() ? editions() : std::vector{request.edition};
  std::vector<Settings> all;
  for (auto name = names.rbegin(); name != names.rend(); ++name)
    all.push_back(load_catalogue(*name, request));
  return all;
}

std::string coverage_of(const Table& table) {
  if (!table.covers_all && !table.covers_messages) return "no message by itself";
  std::string methods;
  for (const std::string& method : table.methods) methods += (methods.empty() ? "" : " or ") + method;
  std::string text = table.status == 0
                         ? (methods.empty() ? "any request" : methods)
                         : fmt::format("{} for {}", table.status, methods.empty() ? "any request" : methods);
  if (table.covers_all && table.status == 0)
    text = methods.empty() ? "every message" : methods + " and its responses";
  if (table.sender != Sender::unknown)
    text += table.sender == Sender::ue ? " from the UE" : " from the network";
  if (!table.when_text.empty()) text += ", when " + table.when_text;
  if (table.covers_rest) return text + ", if no other table does";
  return table.covers_all ? text + ", beside its own table" : text;
}

std::string table_text(const Table& table) {
  std::string text =
      fmt::format("{}  {}\n{} {} ({})\nCovers {}\n", table.id, table.title, table.specification,
                  table.edition.empty() ? "in all editions" : table.edition, table.file, coverage_of(table));
  if (!table.conditions.empty()) text += "\nConditions\n";
  for (const Definition& condition : table.conditions)
    text += fmt::format("  {:<5} {}\n", condition.name, condition.text);
  std::string_view header;
  for (const Rule& rule : table.rules) {
    const Row& row = *rule.row;
    if (row.header != header) text += fmt::format("\n{}\n", header = row.header);
    text += fmt::format("  {:<34} {}{}{}\n", row.id.substr(row.id.find('/') + 1),
                        row.check == Check::none ? "Not judged. " : "", row.text,
                        rule.readings.empty() ? "" : " [erratum]");
    if (const std::string scope = scope_of(rule); !scope.empty())
      text += fmt::format("  {:<34}   when: {}\n", "", scope);
  }
  return text + fmt::format("\nFor one row in full: imslint explain {}/HEADER/PARAMETER\n", table.id);
}

void explain_names(const Condition& condition, const Table& table, const Vocabulary& vocabulary,
                   std::string& text) {
  for (const Condition& operand : condition.operands) explain_names(operand, table, vocabulary, text);
  const Definition* named =
      condition.type == Condition::Type::table_condition ? &table.conditions[condition.index]
      : condition.type == Condition::Type::fact          ? &vocabulary.facts[condition.index]
      : condition.type == Condition::Type::capability    ? &vocabulary.capabilities[condition.index]
                                                         : nullptr;
  if (!named && condition.type != Condition::Type::state) return;
  const std::string line =
      fmt::format("{:<13}{}: {}\n", "", named ? named->name : ims::fact_terms()[condition.index].name,
                  named ? named->text : vocabulary.meaning_of(condition));
  if (text.find(line) == std::string::npos) text += line;
}

void explain_selectors(std::string expression, const Vocabulary& vocabulary, std::string& text) {
  std::replace_if(
      expression.begin(), expression.end(), [](char c) { return std::strchr("[]{}!,", c) != nullptr; }, ' ');
  expression = " " + expression + " ";
  for (const NamedSelector& named : vocabulary.selectors) {
    if (expression.find(" " + named.name + " ") != std::string::npos)
      text += fmt::format("{:<13}{}: {} ({})\n", "", named.name, named.text, named.selector.text);
  }
}

std::string rule_text(const Rule& rule, const Table& table, const Settings& settings) {
  const Row& row = *rule.row;
  std::string text = fmt::format("{}\n\n{}\n\n", rule.id, row.text);
  const auto add = [&](std::string_view label, std::string_view value) {
    text += fmt::format("{:<11}{}\n", label, value);
  };
  add("Table", fmt::format("{} {} ({} {})", table.id, table.title, table.specification, settings.edition));
  add("Suite", settings.rules->suite_of(table));
  add("Condition", scope_of(rule).empty() ? "always" : scope_of(rule));
  explain_names(rule.when, table, settings.rules->vocabulary(), text);
  add("Check", demand_of(row));
  explain_selectors(rule.when_text + " " + demand_of(row), settings.rules->vocabulary(), text);
  for (const Condition& excuse : row.excuses)
    add("Excused", fmt::format("inconclusive if {}", settings.rules->vocabulary().meaning_of(excuse)));
  add("Reference", rule.reference);
  for (const std::string& reading : rule.readings) add("Erratum", reading);
  return text;
}

InputError unknown(std::string_view what, std::string_view id, const std::vector<std::string_view>& known) {
  return InputError(fmt::format("unknown {} \"{}\"{}", what, id, suggest_nearest(id, known)));
}

}  // namespace

std::string list_tables(const CatalogueRequest& request) {
  struct Listed {
    std::string suite, title, editions;
    std::size_t rules = 0;
  };
  std::map<std::string, Listed, ByClause> tables;
  const std::vector<Settings> all = editions_asked_for(request);
  for (const Settings& settings : all) {
    for (const Table& table : settings.rules->tables()) {
      if (belongs_to_procedure(table, *settings.rules)) continue;
      const auto judged = std::count_if(table.rules.begin(), table.rules.end(),
                                        [](const Rule& rule) { return rule.row->check != Check::none; });
      Listed& listed = tables
                           .emplace(table.id, Listed{std::string(settings.rules->suite_of(table)),
                                                     table.title, "", static_cast<std::size_t>(judged)})
                           .first->second;
      const std::string edition = table.edition.empty() ? "all" : table.edition;
      if (listed.editions.find(edition) == std::string::npos) listed.editions.insert(0, edition + " ");
    }
  }
  std::string text = fmt::format("{:<12}{:<18}{:>5}  {}\n", "table", "editions", "rules", "title");
  std::string suites = fmt::format("{:<20}{:<10}{:>5}  {}\n", "table", "suite", "rules", "title");
  for (const auto& [id, listed] : tables) {
    if (listed.suite == kTablesSuite) {
      text += fmt::format("{:<11} {:<18}{:>5}  {}\n", id, listed.editions, listed.rules, listed.title);
    } else {
      suites += fmt::format("{:<19} {:<9} {:>5}  {}\n", id, listed.suite, listed.rules, listed.title);
    }
  }
  return text + "\nAn edition that is not named for a table uses the one before it.\n\n" + suites + "\n" +
         list_procedures(*all.front().rules);
}

std::string show_table(const CatalogueRequest& request, std::string_view id) {
  const std::vector<Settings> all = editions_asked_for(request);
  for (const Settings& settings : all) {
    for (const Procedure& procedure : settings.rules->procedures()) {
      if (iequals(procedure.table->id, id)) return procedure_text(procedure);
    }
    for (const Table& table : settings.rules->tables()) {
      if (iequals(table.id, id)) return table_text(table);
    }
  }
  std::string suite;
  for (const Table& table : all.front().rules->tables()) {
    if (iequals(all.front().rules->suite_of(table), id))
      suite += (suite.empty() ? "" : "\n") + table_text(table);
  }
  if (suite.empty()) throw unknown("table", id, all.front().table_ids);
  return suite;
}

std::string explain_rule(const CatalogueRequest& request, std::string_view id) {
  const std::vector<Settings> all = editions_asked_for(request);
  for (const Settings& settings : all) {
    for (const Table& table : settings.rules->tables()) {
      for (const Rule& rule : table.rules) {
        if (iequals(rule.id, id) && rule.id.starts_with(table.id + "/"))
          return rule_text(rule, table, settings);
      }
    }
  }
  throw unknown("rule", id, all.front().rule_ids);
}

std::string list_names(const CatalogueRequest& request) {
  const Settings settings = load_catalogue(request.edition, request);
  const Vocabulary& vocabulary = settings.rules->vocabulary();
  std::string text = "Sources\n";
  const auto add = [&](std::string_view name, std::string_view meaning) {
    text += fmt::format("  {:<34} {}\n", name, meaning);
  };
  for (const ims::Term& source : ims::source_terms()) add(fmt::format("{}:", source.name), source.meaning);
  text += "\nSelectors\n";
  for (const NamedSelector& named : vocabulary.selectors) add(named.name, named.text);
  text += "\nFacts\n";
  for (const ims::Term& fact : circumstance_terms()) add(fact.name, fact.meaning);
  for (const ims::Term& fact : ims::fact_terms()) add(fact.name, fact.meaning);
  for (const Definition& fact : vocabulary.facts) add(fact.name, fact.text);
  text += "\nLapses\n";
  for (const ims::Term& lapse : ims::lapse_terms()) add(lapse.name, lapse.meaning);
  text += "\nCapabilities\n";
  for (const Definition& capability : vocabulary.capabilities) add("ics." + capability.name, capability.text);
  text += "\nParameters\n";
  for (std::size_t i = 0; i < vocabulary.parameters.size(); ++i)
    add(vocabulary.parameters[i], vocabulary.parameter_texts[i]);
  return text;
}

std::string rules_as_json(const CatalogueRequest& request, std::string_view table_id) {
  const Settings settings = load_catalogue(request.edition, request);
  std::map<std::string, nlohmann::json, ByClause> tables;
  for (const Table& table : settings.rules->tables()) {
    const std::string_view suite = settings.rules->suite_of(table);
    if (!table_id.empty() && !iequals(table.id, table_id) && !iequals(suite, table_id) &&
        !istarts_with(table.id, std::string(table_id) + "/"))
      continue;
    nlohmann::json& json = tables[table.id] = {
        {"id", table.id}, {"suite", suite}, {"title", table.title}, {"edition", table.edition}};
    json["rules"] = nlohmann::json::array();
    for (const Rule& rule : table.rules) {
      const Row& row = *rule.row;
      json["rules"].push_back({{"id", rule.id},
                               {"header", row.header},
                               {"judged", row.check != Check::none},
                               {"lab", rule.lab_only},
                               {"when", rule.when_text},
                               {"check", demand_of(row)},
                               {"text", row.text},
                               {"reference", rule.reference},
                               {"erratum", fmt::format("{}", fmt::join(rule.readings, " "))},
                               {"readings", rule.readings}});
    }
  }
  if (tables.empty()) throw unknown("table", table_id, settings.table_ids);
  nlohmann::json json = {{"schema", 1}, {"edition", settings.edition}};
  for (auto& [id, table] : tables) json["tables"].push_back(std::move(table));
  for (const Procedure& procedure : settings.rules->procedures()) {
    if (!tables.contains(procedure.table->id)) continue;
    nlohmann::json steps = nlohmann::json::array();
    for (const ProcedureStep& step : procedure.steps) {
      steps.push_back({{"step", step.id},
                       {"name", step.name},
                       {"sender", step.sender == Sender::ue ? "ue" : "network"},
                       {"table", step.table ? nlohmann::json(step.table->id) : nlohmann::json()}});
    }
    json["procedures"].push_back({{"id", procedure.table->id}, {"steps", std::move(steps)}});
  }
  return json.dump(1) + "\n";
}

}  // namespace imslint::rules
