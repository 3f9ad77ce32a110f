#pragma once

#include <functional>
#include <string>
#include <vector>

#include "base/address.h"
#include "extract/extractor.h"
#include "report/model/report.h"
#include "rules/load/settings.h"

namespace imslint::run {

// Which messages keep their text in the report.
struct TextPolicy {
  bool with_findings = true;  // those with a fail or a warn
  std::uint64_t first = 0;    // and this many from the start of each capture
};

struct CheckOptions {
  const rules::Settings* settings = nullptr;
  extract::ExtractOptions extract;
  std::vector<Endpoint> ues;  // if any, these and no others are UEs; port 0 is the whole address
  TextPolicy texts;
  unsigned judging_threads = 0;  // beside the caller's, which decodes
};

// Gives the sink the messages of one recording, and says what else it has found.
using MessageSource = std::function<CaptureSummary(extract::MessageSink&)>;

// Judges a recording, and fills and closes `part`. A failure other than an OutputError becomes the error of
// the capture, which is called `name`.
void check_messages(const MessageSource& source, const std::string& name, const CheckOptions& options,
                    report::Part& part);
void check_capture(const std::vector<std::string>& files, const CheckOptions& options, report::Part& part);

}  // namespace imslint::run
