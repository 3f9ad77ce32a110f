#include "rules/explain/procedure_text.h"

#include <fmt/core.h>

#include <algorithm>

#include "rules/explain/row_text.h"

namespace imslint::rules {
namespace {

bool is_own_rule(const Rule& rule, const Table& table) {
  return rule.id.starts_with(table.id + "/");
}

bool has_own_table(const ProcedureStep& step, const Procedure& procedure) {
  return step.table && step.table->id.starts_with(procedure.table->id + "/");
}

std::ptrdiff_t count_own_rules(const Table& table) {
  return std::count_if(table.rules.begin(), table.rules.end(), [&](const Rule& rule) {
    return rule.row->check != Check::none && is_own_rule(rule, table);
  });
}

std::string own_rows_text(const Table& table) {
  std::string text;
  for (const Rule& rule : table.rules) {
    if (!is_own_rule(rule, table)) continue;
    const Row& row = *rule.row;
    text += fmt::format("  {:<42} {}{}{}\n", row.id, row.check == Check::none ? "Not judged. " : "", row.text,
                        rule.readings.empty() ? "" : " [erratum]");
    if (const std::string scope = scope_of(rule); !scope.empty())
      text += fmt::format("  {:<42}   when: {}\n", "", scope);
  }
  return text;
}

// The tables that are named after its steps. Several steps may share one.
std::vector<const Table*> own_tables(const Procedure& procedure) {
  std::vector<const Table*> tables;
  for (const ProcedureStep& step : procedure.steps) {
    if (has_own_table(step, procedure) && std::ranges::count(tables, step.table) == 0)
      tables.push_back(step.table);
  }
  return tables;
}

std::string turn_of(const ProcedureStep& step, const Procedure& procedure) {
  const std::string_view relation = step.status != 0         ? "answers"
                                    : step.prompt == kNoStep ? "after"
                                                             : "acknowledges";
  std::string text = step.trigger() == kNoStep
                         ? "begins"
                         : fmt::format("{} {}", relation, procedure.steps[step.trigger()].id);
  if (step.optional) text += "; optional";
  if (!step.when.text.empty()) text += "; if " + step.when.text;
  if (!step.owed.text.empty()) text += "; owed if " + step.owed.text;
  if (step.marks) text += "; marks an instance" + (step.marks->text.empty() ? "" : " if " + step.marks->text);
  for (const TimeBound& bound : step.bounds) {
    if (!text.ends_with(bound.text)) text += "; " + bound.text;
  }
  return text;
}

}  // namespace

bool belongs_to_procedure(const Table& table, const RuleSet& rules) {
  return std::any_of(rules.procedures().begin(), rules.procedures().end(), [&](const Procedure& procedure) {
    return &table == procedure.table || table.id.starts_with(procedure.table->id + "/");
  });
}

std::string list_procedures(const RuleSet& rules) {
  std::string text = fmt::format("{:<12}{:<18}{:>5}  {}\n", "procedure", "steps", "rules", "title");
  for (const Procedure& procedure : rules.procedures()) {
    std::ptrdiff_t count = count_own_rules(*procedure.table);
    for (const Table* table : own_tables(procedure)) count += count_own_rules(*table);
    text += fmt::format("{:<11} {:<18}{:>5}  {}{}\n", procedure.table->id, procedure.steps.size(), count,
                        procedure.table->title, procedure.steps_only ? " (steps only)" : "");
  }
  return text;
}

std::string procedure_text(const Procedure& procedure) {
  const Table& own = *procedure.table;
  std::string text = fmt::format("{}  {}\n{} ({})\nCovers {}\n", own.id, own.title, own.specification,
                                 own.file, procedure.covers_text);
  if (!procedure.covers.text.empty()) text += fmt::format("  when: {}\n", procedure.covers.text);
  if (!procedure.provoke.empty()) text += fmt::format("To provoke it: {}\n", procedure.provoke);
  if (procedure.steps_only)
    text += "It is judged on its steps alone, and each message by its default table.\n";
  constexpr std::string_view kLine = "  {:<5} {:<8} {:<24} {:<8} {}\n";
  text += "\n" + fmt::format(kLine, "step", "sender", "message", "table", "turn");
  for (const ProcedureStep& step : procedure.steps) {
    text += fmt::format(kLine, step.id, step.sender == Sender::ue ? "UE" : "network", step.name,
                        step.table_name.empty() ? "default" : step.table_name, turn_of(step, procedure));
  }
  text += fmt::format("\n{}  The whole procedure\n{}", own.id, own_rows_text(own));
  for (const Table* table : own_tables(procedure))
    text += fmt::format("\n{}  {}\n{}", table->id, table->title, own_rows_text(*table));
  if (own_tables(procedure).empty()) return text;
  return text + fmt::format(
                    "\nFor the rows of a step: imslint rules {0}/STEP\n"
                    "For one row in full: imslint explain {0}/STEP/HEADER/PARAMETER\n",
                    own.id);
}

}  // namespace imslint::rules
