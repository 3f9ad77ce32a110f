#include "run/capture_check.h"

#include <fmt/core.h>

#include <exception>

#include "base/output_file.h"
#include "run/gm_stage.h"

namespace imslint::run {
namespace {

std::string why_nothing_was_judged(const SipCounts& sip, bool ues_given) {
  if (sip.messages == 0) return "the capture holds no readable SIP";
  if (sip.gm > 0) return "no table covers a message that a UE sent";
  return fmt::format("none of its {} SIP messages runs between a UE and its P-CSCF; {}", sip.messages,
                     ues_given ? "check --ue, which needs ADDRESS:PORT where the two share an address"
                               : "name the UE with --ue ADDRESS[:PORT]");
}

CaptureSummary judge_messages(const MessageSource& source, const CheckOptions& options,
                              PartBuilder& builder) {
  Notices notices;
  JudgingPool pool(options, builder);
  GmStage stage(options.ues, pool, notices);
  CaptureSummary summary = source(stage);
  stage.finish(summary.sip);
  const JudgingTotals totals = pool.finish(summary.end);
  notices.merge(totals.notices);
  for (Notice& notice : notices.list()) summary.notices.push_back(std::move(notice));
  if (stage.left_messages_unread() || totals.left_some_unjudged)
    summary.incomplete.emplace_back("some SIP messages were not judged; the notices say which");
  if (!summary.error.empty()) return summary;
  if (!totals.judged_ue_message)
    summary.incomplete.push_back("no UE message was judged: " +
                                 why_nothing_was_judged(summary.sip, !options.ues.empty()));
  if (!totals.procedure_shortfall.empty()) summary.incomplete.push_back(totals.procedure_shortfall);
  return summary;
}

}  // namespace

void check_messages(const MessageSource& source, const std::string& name, const CheckOptions& options,
                    report::Part& part) {
  PartBuilder builder(part);
  CaptureSummary summary;
  try {
    summary = judge_messages(source, options, builder);
  } catch (const OutputError&) {
    throw;
  } catch (const std::exception& error) {
    summary.file = name;
    summary.error = error.what();
  }
  builder.finish(summary);
}

void check_capture(const std::vector<std::string>& files, const CheckOptions& options, report::Part& part) {
  check_messages(
      [&](extract::MessageSink& sink) { return extract::extract_messages(files, options.extract, sink); },
      files.front(), options, part);
}

}  // namespace imslint::run
