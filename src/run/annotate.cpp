#include "run/annotate.h"

#include <fmt/core.h>

#include "base/error.h"
#include "report/model/problems.h"
#include "report/privacy/printable.h"

namespace imslint::run {

void annotate_capture(const std::vector<std::string>& files, const ipsec::Secrets& secrets,
                      const report::Report& report, OutputFile& out) {
  constexpr std::size_t kLongestComment = 2000;
  FrameComments comments;
  report.each<report::FindingEntry>([&](const report::FindingEntry& finding) {
    comments.emplace(finding.frame,
                     fmt::format("imslint {}: {} {} {}, {}",
                                 finding.waived ? "waived" : rules::verdict_name(finding.verdict),
                                 report::shorten(report::problem_of(finding), kLongestComment),
                                 finding.description, finding.reference, finding.rule));
  });
  const CaptureSummary summary = decrypt_capture(files, secrets, out, comments);
  if (!summary.error.empty()) throw InputError(summary.error);
}

}  // namespace imslint::run
