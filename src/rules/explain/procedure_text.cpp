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
  return step.table->id.starts_with(procedure.table->id + "/");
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

std::string turn_of(const ProcedureStep& step, const Procedure& procedure) {
  if (step.trigger() == kNoStep) return "begins the call";
  const std::string_view relation = step.status != 0         ? "answers"
                                    : step.prompt == kNoStep ? "after"
                                                             : "acknowledges";
  return fmt::format("{} {}{}{}{}", relation, procedure.steps[step.trigger()].id,
                     step.optional ? "; optional" : "", step.owed_text.empty() ? "" : "; owed if ",
                     step.owed_text);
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
    for (const ProcedureStep& step : procedure.steps) {
      if (has_own_table(step, procedure)) count += count_own_rules(*step.table);
    }
    text += fmt::format("{:<11} {:<18}{:>5}  {}\n", procedure.table->id, procedure.steps.size(), count,
                        procedure.table->title);
  }
  return text;
}

std::string procedure_text(const Procedure& procedure) {
  const Table& own = *procedure.table;
  std::string text = fmt::format("{}  {}\n{} ({})\nCovers {}\n", own.id, own.title, own.specification,
                                 own.file, procedure.calls_text);
  if (!procedure.calls_when.empty()) text += fmt::format("  when: {}\n", procedure.calls_when);
  constexpr std::string_view kLine = "  {:<5} {:<8} {:<22} {:<8} {}\n";
  text += "\n" + fmt::format(kLine, "step", "sender", "message", "table", "turn");
  for (const ProcedureStep& step : procedure.steps) {
    text += fmt::format(kLine, step.id, step.sender == Sender::ue ? "UE" : "network", step.name,
                        step.table_name, turn_of(step, procedure));
  }
  text += fmt::format("\n{}  The whole call\n{}", own.id, own_rows_text(own));
  for (const ProcedureStep& step : procedure.steps) {
    if (has_own_table(step, procedure))
      text += fmt::format("\n{}  {}\n{}", step.table->id, step.table->title, own_rows_text(*step.table));
  }
  return text + fmt::format(
                    "\nFor a step with the rows of its default table: imslint rules {0}/STEP\n"
                    "For one row in full: imslint explain {0}/STEP/HEADER/PARAMETER\n",
                    own.id);
}

}  // namespace imslint::rules
