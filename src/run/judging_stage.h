#pragma once

#include <optional>
#include <vector>

#include "extract/message_sink.h"
#include "ims/conduct/conduct.h"
#include "ims/gm_filter.h"
#include "ims/logged_parties.h"
#include "ims/session_log.h"
#include "ims/tracker.h"
#include "rules/judge/judge.h"
#include "rules/procedures/procedure_judge.h"
#include "run/capture_check.h"

namespace imslint::run {

// From the SIP messages of one capture to its results.
class JudgingStage final : public extract::MessageSink, private ims::GmFilter::Listener {
 public:
  JudgingStage(const CheckOptions& options, report::Sink& sink);

  void on_message(const Envelope& envelope, sip::MessagePtr message) override;
  void on_loss(const Loss& loss) override;
  // Reports what is still open, and adds its own counts and notices to the summary.
  void finish(CaptureSummary& summary);

 private:
  bool seeks_server_port(const ims::Observed& message) const override;
  void on_gm_message(ims::ObservedPtr message, const ims::Preview& preview) override;
  void on_gm_loss(const Loss& loss) override;
  void on_repeat(const Envelope& envelope, const sip::Message& message) override;
  void advise_on_late_start(const ims::Context& context, const rules::Judgement& judgement);
  void report_late(std::string_view ue, const ims::Lapses& lapses, const ims::Observed* current);
  void explain_nothing_judged(CaptureSummary& summary) const;

  report::Sink& sink_;
  bool ues_given_;
  Notices notices_;
  ims::LoggedParties logged_parties_;
  std::uint64_t other_logged_legs_ = 0;
  ims::GmFilter filter_;
  ims::Tracker tracker_;
  ims::SessionLog sessions_;
  rules::Judge judge_;
  std::optional<ims::Conduct> conduct_;
  std::optional<rules::ProcedureJudge> procedure_;
  std::vector<rules::Advertised> advertised_;  // per UE
  bool has_advised_ = false;
  bool judged_ue_message_ = false;
};

}  // namespace imslint::run
