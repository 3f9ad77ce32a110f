#pragma once

#include <cstdint>
#include <string_view>

#include "base/output_file.h"
#include "report/model/report.h"
#include "report/model/tally.h"

// One function for each format. docs/reports.md describes them.
namespace imslint::report {

void write_json(const Report& report, const Tally& tally, OutputFile& out, unsigned threads = 1);

struct TextStyle {
  bool colour = false;
  bool brief = false;  // list only the messages with a fail or a warn
  // Lists inconclusive findings under their messages too.
  bool all_findings = false;
};
void write_text(const Report& report, const Tally& tally, TextStyle style, OutputFile& out);

constexpr std::uint64_t kMaxHtmlMessages = 20'000;
void write_html(const Report& report, const Tally& tally, OutputFile& out);

// A message is a failed test if it has a finding at or above `threshold`.
void write_junit(const Report& report, const Tally& tally, Verdict threshold, OutputFile& out);

constexpr std::string_view kCsvLists[] = {"findings", "calls", "registrations", "sms"};
void write_csv(const Report& report, const Tally& tally, std::string_view list, OutputFile& out);

}  // namespace imslint::report
