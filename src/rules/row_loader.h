#pragma once

#include <memory>

#include "rules/json_object.h"
#include "rules/table.h"

namespace imslint::rules {

// Compiles all of a row but its "when", "lab" and "rel". Throws InputError with the cause alone.
std::shared_ptr<const Row> load_row(const JsonObject& json, const Vocabulary& vocabulary);

}  // namespace imslint::rules
