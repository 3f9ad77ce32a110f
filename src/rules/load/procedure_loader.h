#pragma once

#include <deque>
#include <vector>

#include "base/json_object.h"
#include "rules/language/procedure.h"

namespace imslint::rules {

// Compiles the files that have "steps", whose own tables are among `tables`. A later file replaces an earlier
// one with the same id. Throws InputError with file and step.
std::vector<Procedure> load_procedures(const std::vector<JsonObject>& files, const std::deque<Table>& tables,
                                       const Vocabulary& vocabulary);

}  // namespace imslint::rules
