#include "report/model/problems.h"

#include <fmt/core.h>

#include "base/difference.h"

namespace imslint::report {
namespace {

std::string key_in_place(const FindingEntry& finding) {
  return fmt::format("{} {} {} {}", finding.capture, std::string_view(finding.ue), finding.waived,
                     problem_key(finding));
}

}  // namespace

std::string problem_of(const FindingEntry& finding) {
  if (!finding.problem.empty()) return std::string(finding.problem);
  return fmt::format("{}: expected {}; observed {}.", std::string_view(finding.header),
                     std::string_view(finding.expected), std::string_view(finding.observed));
}

std::string problem_key(const FindingEntry& finding) {
  // Tables share their rows.
  const std::string_view row = finding.rule.substr(finding.rule.find('/') + 1);
  // Against an earlier message, the rest of the two values changes from call to call.
  const auto [observed, expected] =
      finding.evidence.empty()
          ? std::pair<std::string_view, std::string_view>(finding.observed, finding.expected)
          : first_difference(finding.observed, finding.expected, ";, ");
  return fmt::format("{}\n{}\n{}\n{}\n{}", rules::verdict_name(finding.verdict), row,
                     std::string_view(finding.header), observed, expected);
}

Problems::Problems(const Report& report, Verdict mildest) {
  report.each<FindingEntry>([&](const FindingEntry& finding) {
    if (finding.verdict < mildest) return;
    Occurrences& occurrences = by_key_[key_in_place(finding)];
    if (occurrences.count++ == 0) occurrences.first_message = finding.message;
    if (occurrences.frames.size() < kListedFrames) occurrences.frames.push_back(finding.frame);
  });
}

const Problems::Occurrences& Problems::of(const FindingEntry& finding) const {
  return by_key_.at(key_in_place(finding));
}

}  // namespace imslint::report
