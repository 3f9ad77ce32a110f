#pragma once

#include <string>
#include <vector>

#include "base/output_file.h"
#include "report/model/report.h"

namespace imslint::report {

void write_waivers(const std::vector<Waiver>& waivers, OutputFile& out);

}  // namespace imslint::report
