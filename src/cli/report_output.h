#pragma once

#include <functional>
#include <string>
#include <vector>

#include "base/output_file.h"
#include "cli/command.h"
#include "report/model/report.h"
#include "report/model/tally.h"

namespace imslint::cli {

// The options that `check` and `merge` share.
struct ReportOptions {
  std::string format;
  std::string output;
  std::string csv;
  std::string fail_on = "fail";
  std::string waivers;
  std::vector<std::string> required_tables;
  bool redact = false;
  bool brief = false;
  bool show_inconclusive = false;

  void define(Command& command);
};

// Takes a report to its reader: waivers, redaction, the format, the remarks on stderr and the exit code.
class ReportOutput {
 public:
  // Writes the packets behind a report. It is empty where they cannot be read again.
  using CaptureWriter = std::function<void(const report::Report&, OutputFile&)>;

  // Reads the waivers and opens the output, so that a fault in either shows before a long run.
  ReportOutput(const ReportOptions& options, const std::vector<std::string>& inputs,
               CaptureWriter write_capture = {});

  const std::string& format() const { return format_; }
  const std::vector<std::string>& required_tables() const { return required_tables_; }
  int deliver(report::Report& report, unsigned threads);

 private:
  void write(const report::Report& report, const report::Tally& tally, unsigned threads);
  int exit_code(const report::Tally& tally) const;

  const ReportOptions& options_;
  CaptureWriter write_capture_;
  std::vector<report::Waiver> waivers_;
  std::vector<std::string> required_tables_;
  OutputFile out_;
  std::string format_;
};

// For a value of --fail-on; "never" counts as "fail".
report::Verdict threshold_of(std::string_view fail_on);

}  // namespace imslint::cli
