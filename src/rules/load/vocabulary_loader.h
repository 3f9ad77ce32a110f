#pragma once

#include <vector>

#include "base/json_object.h"
#include "rules/language/condition.h"

namespace imslint::rules {

// Gathers the "parameters", "selectors", "readings", "capabilities" and "facts" of the files. A selector or
// a fact may use those before it. Throws InputError with file and line.
Vocabulary load_vocabulary(const std::vector<JsonObject>& files);

}  // namespace imslint::rules
