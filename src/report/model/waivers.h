#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "report/model/report.h"

namespace imslint::report {

// In any letter case; `*` stands for any text.
bool matches_pattern(std::string_view pattern, std::string_view text);

// Marks the findings that `waivers` cover, in place of any earlier marks.
void apply_waivers(std::vector<Waiver> waivers, Report& report);

// The report's waivers that are still used, then one for each rule (and handset model, if `per_model`) with a
// finding at or above `threshold` that they do not cover.
std::vector<Waiver> waivers_for(const Report& report, Verdict threshold, bool per_model,
                                const std::string& reason);

}  // namespace imslint::report
