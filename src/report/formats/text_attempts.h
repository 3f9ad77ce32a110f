#pragma once

#include "report/formats/text_page.h"
#include "report/model/tally.h"

namespace imslint::report {

// Longer lists belong in CSV or JSON.
constexpr std::size_t kMaxSummaryRows = 30;

// The registrations, calls and short messages of a small capture one by one, else their rates.
void write_attempts(const Report& report, const Tally& tally, TextPage& page);

}  // namespace imslint::report
