#pragma once

#include <deque>

#include "base/json_object.h"
#include "rules/language/procedure.h"

namespace imslint::rules {

// Compiles the "calls" and "steps" of a file whose own table is among `tables`. Throws InputError with file
// and step.
Procedure load_procedure(const JsonObject& json, const std::deque<Table>& tables,
                         const Vocabulary& vocabulary);

}  // namespace imslint::rules
