#pragma once

#include <string>
#include <vector>

#include "base/address.h"
#include "extract/extractor.h"
#include "report/model/records.h"
#include "rules/load/settings.h"

namespace imslint::run {

struct CheckOptions {
  const rules::Settings* settings = nullptr;
  extract::ExtractOptions extract;
  std::vector<Endpoint> ues;  // if any, these and no others are UEs; port 0 is the whole address
  bool second_thread = true;  // decode beside judging; off when other captures already fill the cores
};

// Reads and judges one recording. `sink` is called on the caller's thread.
CaptureSummary check_capture(const std::vector<std::string>& files, const CheckOptions& options,
                             report::Sink& sink);

}  // namespace imslint::run
