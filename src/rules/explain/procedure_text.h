#pragma once

#include <string>

#include "rules/load/rule_set.h"

// Procedures as text for people.
namespace imslint::rules {

// The table of a procedure itself, or one that is named after a step of it.
bool belongs_to_procedure(const Table& table, const RuleSet& rules);

std::string list_procedures(const RuleSet& rules);

// Its sequence, and the rows that each step adds to its default table.
std::string procedure_text(const Procedure& procedure);

}  // namespace imslint::rules
