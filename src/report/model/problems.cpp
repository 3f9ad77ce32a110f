#include "report/model/problems.h"

#include <fmt/core.h>

#include "base/difference.h"

namespace imslint::report {
namespace {

std::string key_in_place(const FindingEntry& finding) {
  std::pair<std::string_view, std::string_view> values(finding.observed, finding.expected);
  // Against an earlier message, the rest of the two values changes from call to call.
  if (!finding.evidence.empty()) values = first_difference(values.first, values.second, ";, ");
  return fmt::format("{} {} {} {}\n{}\n{}", finding.capture, std::string_view(finding.ue), finding.waived,
                     row_key(finding), values.first, values.second);
}

}  // namespace

std::string problem_of(const FindingEntry& finding) {
  if (!finding.problem.empty()) return std::string(finding.problem);
  return fmt::format("{}: expected {}; observed {}.", std::string_view(finding.header),
                     std::string_view(finding.expected), std::string_view(finding.observed));
}

std::string row_key(const FindingEntry& finding) {
  return fmt::format("{} {} {}", rules::verdict_name(finding.verdict),
                     finding.rule.substr(finding.rule.find('/') + 1), std::string_view(finding.header));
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
