#pragma once

#include "report/formats/text_page.h"
#include "report/model/problems.h"

namespace imslint::report {

// What is wrong and where, the offending line, then what is required and who says so.
void write_finding(const FindingEntry& finding, const Problems::Occurrences& occurrences, std::size_t column,
                   TextPage& page);

}  // namespace imslint::report
