#pragma once

#include <vector>

#include "base/json_object.h"
#include "rules/language/condition.h"

namespace imslint::rules {

// Gathers the "parameters", "capabilities" and "facts" of the files. A fact may use the facts before it.
// Throws InputError with file and line.
Vocabulary load_vocabulary(const std::vector<JsonObject>& files);

}  // namespace imslint::rules
