#pragma once

#include "report/report.h"
#include "report/tally.h"
#include "report/text_page.h"

namespace imslint::report {

// The end of the text report: registrations and calls, the campaign, findings by rule and the verdict.
void write_text_summary(const Report& report, const Tally& tally, TextPage& page);

}  // namespace imslint::report
