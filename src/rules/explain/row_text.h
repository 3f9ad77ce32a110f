#pragma once

#include <string>

#include "rules/language/table.h"

namespace imslint::rules {

// What a row demands, in one line: "Via first ;branch like z9hG4bK*".
std::string demand_of(const Row& row);

// When a rule applies, in one line: "A1, A2; lab mode". Empty if always.
std::string scope_of(const Rule& rule);

}  // namespace imslint::rules
