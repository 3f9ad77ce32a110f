#pragma once

#include "report/formats/text_page.h"
#include "report/model/report.h"
#include "report/model/tally.h"

namespace imslint::report {

// The end of the text report: registrations and calls, the campaign, findings by rule and the verdict.
void write_text_summary(const Report& report, const Tally& tally, TextPage& page);

}  // namespace imslint::report
