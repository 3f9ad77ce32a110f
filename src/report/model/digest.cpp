#include "report/model/digest.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <tuple>

#include "report/model/problems.h"

namespace imslint::report {

std::vector<ProblemCount> count_problems(const Report& report) {
  std::vector<ProblemCount> counts;
  std::map<std::string, std::size_t> positions;
  report.each<FindingEntry>([&](const FindingEntry& finding) {
    if (finding.waived || finding.verdict < Verdict::warn) return;
    const auto [known, is_new] = positions.emplace(row_key(finding), counts.size());
    if (is_new) {
      counts.push_back({finding.verdict, problem_of(finding), std::string(finding.rule), 0, finding.message,
                        finding.capture, finding.frame});
    }
    ++counts[known->second].findings;
  });
  std::ranges::stable_sort(counts, std::greater(), [](const ProblemCount& count) {
    return std::pair(count.verdict, count.findings);
  });
  return counts;
}

std::vector<CauseCount> count_causes(const Report& report) {
  std::vector<CauseCount> counts;
  std::map<std::string, std::size_t> positions;
  each_kind_of_attempt([&]<class Entry>(const Entry&) {
    report.each<Entry>([&](const Entry& attempt) {
      const CauseEntry& cause = attempt.cause;
      if (cause.empty() || attempt.outcome == "unfinished") return;
      const std::uint64_t status = cause.kind == "refused" ? attempt.status : 0;
      const auto [known, is_new] = positions.emplace(
          fmt::format("{} {} {} {}", Entry::kNoun, cause.kind, cause.side, status), counts.size());
      if (is_new) {
        counts.push_back({std::string(Entry::kNoun), std::string(cause.kind), std::string(cause.side),
                          std::string(cause.text), status, 0, attempt.capture, attempt.frame});
      }
      ++counts[known->second].attempts;
    });
  });
  // Callers who give up are many, and must not push the faults out of sight.
  std::ranges::stable_sort(counts, std::greater(), [](const CauseCount& count) {
    return std::pair(count.kind != "cancelled", count.attempts);
  });
  return counts;
}

}  // namespace imslint::report
