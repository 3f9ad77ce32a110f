#pragma once

#include <string>

#include "report/model/report.h"

namespace imslint::report {

// Adds a JSON report to `report`, as if its captures had been checked in the same run. It is read as a
// stream; "-" is standard input. Errors are InputError, with the file, the place and the cause.
void merge_json_report(const std::string& path, Report& report);

}  // namespace imslint::report
