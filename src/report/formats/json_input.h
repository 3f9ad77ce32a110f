#pragma once

#include <string>
#include <vector>

#include "report/model/report.h"

// The JSON files that imslint reads back. Errors are InputError, with the file, the place and the cause.
// "-" is standard input.
namespace imslint::report {

// Adds a JSON report to `report`, as if its captures had been checked in the same run.
void merge_json_report(const std::string& path, Report& report);

std::vector<Waiver> read_waivers(const std::string& path);

}  // namespace imslint::report
