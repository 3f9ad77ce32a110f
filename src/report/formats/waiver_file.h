#pragma once

#include <string>
#include <vector>

#include "base/output_file.h"
#include "report/model/report.h"

namespace imslint::report {

// "-" is standard input. Throws InputError with the file, the line and the cause.
std::vector<Waiver> read_waivers(const std::string& path);

void write_waivers(const std::vector<Waiver>& waivers, OutputFile& out);

}  // namespace imslint::report
