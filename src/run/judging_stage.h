#pragma once

#include <optional>
#include <vector>

#include "ims/conduct/conduct.h"
#include "ims/evidence_budget.h"
#include "ims/outcomes/attempts.h"
#include "ims/tracker.h"
#include "rules/judge/judge.h"
#include "rules/procedures/procedure_judge.h"
#include "run/collector.h"
#include "run/judging_totals.h"

namespace imslint::run {

// From the Gm messages of one group of UEs to their results. Other stages on its thread may share `judge`
// and `collector`.
class JudgingStage {
 public:
  JudgingStage(const CheckOptions& options, rules::Judge& judge, Collector& collector);

  void on_message(ims::Observed message, const ims::Preview& preview);
  // As in GmFilter::Listener.
  void on_sign(const Envelope& envelope, const sip::Message* repeat);
  // Reports what is still open. `end` is the last moment of the capture.
  JudgingTotals finish(Micros end);

 private:
  struct UeState {
    std::uint64_t first_message = 0;
    rules::Advertised advertised;
  };

  void judge(ims::Context& context, const ims::Preview& preview);
  void advise_on_late_start(const ims::Context& context, const rules::Judgement& judgement);
  void report_late(std::string_view ue, const ims::Lapses& lapses, const ims::Observed* current);

  rules::Judge& judge_;
  Collector& collector_;
  JudgingTotals totals_;
  rules::JudgeMemory memory_{totals_.notices};
  ims::EvidenceBudget budget_;
  ims::Tracker tracker_;
  ims::Attempts attempts_;
  std::optional<ims::Conduct> conduct_;
  std::optional<rules::ProcedureJudge> procedure_;
  std::vector<UeState> ues_;
  bool has_advised_ = false;
};

}  // namespace imslint::run
