#pragma once

#include "report/model/report.h"

namespace imslint::report {

// Replaces identities, addresses and locations throughout the report with pseudonyms, and removes what
// people wrote. docs/reports.md lists what goes and what stays.
void redact(Report& report);

}  // namespace imslint::report
