#pragma once

#include "report/formats/json_output.h"
#include "report/model/report.h"
#include "report/model/tally.h"

namespace imslint::report {

// Opens the report's object and writes the members that come before the arrays of entries.
void write_json_head(const Report& report, const Tally& tally, JsonOutput& json);

// The next member of that object, up to its value.
void write_json_name(std::string_view name, JsonOutput& json);

}  // namespace imslint::report
