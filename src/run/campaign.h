#pragma once

#include <string>
#include <vector>

#include "report/model/report.h"
#include "run/capture_check.h"

namespace imslint::run {

// One file, or the files that a recording was rotated over.
using Recording = std::vector<std::string>;

struct CampaignOptions {
  CheckOptions check;  // its on_progress is called from several threads
  unsigned jobs = 1;   // threads
};

// Checks the recordings side by side. The report does not depend on the scheduling, and a recording that
// cannot be read has an error in it. Throws OutputError if the results cannot be kept.
report::Report check_campaign(const std::vector<Recording>& recordings, CampaignOptions options);

}  // namespace imslint::run
