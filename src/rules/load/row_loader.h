#pragma once

#include <memory>

#include "base/json_object.h"
#include "rules/language/table.h"

namespace imslint::rules {

// Compiles all of a row but its "when", "lab", "rel" and "erratum". Throws InputError with the cause alone.
std::shared_ptr<const Row> load_row(const JsonObject& json, const Vocabulary& vocabulary);

}  // namespace imslint::rules
