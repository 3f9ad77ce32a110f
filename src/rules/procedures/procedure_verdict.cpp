#include "rules/procedures/procedure_verdict.h"

#include <fmt/core.h>

#include <algorithm>

#include "rules/load/rule_set.h"
#include "rules/procedures/absence.h"

namespace imslint::rules {
namespace {

constexpr std::string_view kSkipped = "skipped";

// A finding on the sequence, before it has its rule.
struct Remark {
  const ims::Observed& on;
  std::string expected, observed, problem;
  ims::ObservedPtr evidence;
  std::string doubt;  // why it is no failure
  bool proves_absence = false;
};

class Conclusion {
 public:
  Conclusion(const Procedure& procedure, const Progress& progress, const Settings& settings)
      : procedure_(procedure),
        progress_(progress),
        settings_(settings),
        slots_(progress.slots),
        extra_(progress.extra.message) {}

  ProcedureRecord draw() {
    record_.id = procedure_.table->id;
    for (std::size_t i = 0; i < slots_.size(); ++i) {
      if (slots_[i].message) {
        add_present(i);
      } else {
        add_missing(i);
      }
    }
    if (extra_ && !extra_has_step_) add_extra();
    // A warning does not hide that a part of the procedure could not be judged.
    if (record_.verdict == Verdict::warn && has_open_step_) record_.verdict = Verdict::inconclusive;
    return std::move(record_);
  }

 private:
  void add_present(std::size_t i) {
    const ProcedureStep& step = procedure_.steps[i];
    const ims::ObservedPtr& message = slots_[i].message;
    // What stays open about a message of a real network says nothing of the UE.
    const bool is_moot =
        slots_[i].verdict == Verdict::inconclusive && !message->from_ue() && !settings_.lab_mode;
    Verdict verdict = is_moot ? Verdict::pass : slots_[i].verdict;
    // A suite may have failed the response for the same haste, and one that follows it is no new fault.
    if (came_early(i) &&
        !(step.status != 0 && (std::exchange(has_answered_early_, true) || verdict == Verdict::fail)))
      verdict = std::max(verdict, report_haste(*message, procedure_.steps[step.after]));
    if (was_overtaken(i)) verdict = std::max(verdict, report_haste(*progress_.overtaker, step));
    if (!step.bounds.empty() && slots_[step.after].message) verdict = std::max(verdict, judge_time(i));
    add_step(step, verdict, message);
    gap_ = Verdict::pass;
    before_gap_ = message;
  }

  // A request whose first copy was lost seems late, but its CSeq tells.
  bool came_early(std::size_t i) const {
    const ProcedureStep& step = procedure_.steps[i];
    if (step.after == kNoStep || extra_ || progress_.network_strayed) return false;
    const Progress::Slot& awaited = slots_[step.after];
    const ProcedureStep& first = procedure_.steps[step.after];
    const ims::Observed& message = *slots_[i].message;
    const bool is_unordered = step.sender == Sender::network && !settings_.lab_mode;
    if (is_unordered || awaited.was_lost || first.has_method("ACK")) return false;
    if (awaited.message ? awaited.message->id < message.id : step.status == 0 || awaited.is_owed != true)
      return false;
    if (awaited.message && first.sender == step.sender && first.status == 0)
      return message.message->cseq() < awaited.message->message->cseq();
    return !progress_.losses.since(slots_[0].message, first.sender);
  }

  // An ACK that follows a repeat of its response may be the second.
  bool was_overtaken(std::size_t i) const {
    const ProcedureStep& step = procedure_.steps[i];
    if (!progress_.overtaker || step.sender != Sender::ue || !step.has_method("ACK")) return false;
    const Progress::Slot& response = slots_[step.prompt];
    return response.message && response.message->id < progress_.overtaker->id &&
           progress_.overtaker->id < slots_[i].message->id && response.last_repeat == 0 &&
           !progress_.losses.since(response.message, Sender::ue);
  }

  Verdict report_haste(const ims::Observed& message, const ProcedureStep& awaited) {
    extra_has_step_ |= extra_.get() == &message;
    return report(*procedure_.unexpected_rule,
                  {message, "first " + label_of(awaited), label_of(message),
                   fmt::format("The {} comes before {}", label_of(message), label_of(awaited)), nullptr,
                   message.from_ue() ? "" : "the network sent it"});
  }

  Verdict judge_time(std::size_t i) {
    const Progress::Slot& slot = slots_[i];
    const ims::ObservedPtr& start = slots_[procedure_.steps[i].after].message;
    const Micros span = slot.message->envelope.time - start->envelope.time;
    if (slot.limits.empty()) {
      return report(*procedure_.missing_rule,
                    {*slot.message, "a time", "after " + label_of(span),
                     fmt::format("The {} has its time", label_of(*slot.message)), start,
                     fmt::format("frame {} does not give it", start->envelope.frame)});
    }
    // A log without times gives all its messages the same one.
    const bool is_untimed = span == 0 && start->envelope.synthetic;
    const TimeLimit& limit = is_untimed ? slot.limits.back() : slot.broken;
    if (!limit.bound) return Verdict::pass;
    if (slot.breach_is_known) return Verdict::fail;
    const bool is_late = limit.bound->edge == TimeBound::Edge::due;
    const std::string expected =
        fmt::format("{} {}", is_late ? "within" : "not before", label_of(limit.span));
    return report(*(is_late ? procedure_.missing_rule : procedure_.unexpected_rule),
                  {*slot.message, expected, "after " + label_of(span),
                   fmt::format("The {} comes {} after the {} in frame {}, and is expected {}: {}",
                               label_of(*slot.message), label_of(span), label_of(*start),
                               start->envelope.frame, expected, limit.bound->text),
                   start,
                   is_untimed                         ? "the log has no times"
                   : !slot.message->from_ue()         ? "the network sent it"
                   : is_late && slot.breach_is_unsure ? "the capture may have lost an earlier attempt"
                                                      : limit.bound->excuse});
  }

  void add_missing(std::size_t i) {
    const ProcedureStep& step = procedure_.steps[i];
    const ims::ObservedPtr trigger = i == 0 ? nullptr : slots_[step.trigger()].message;
    const bool is_due = step.sender == Sender::ue && trigger && !slots_[i].was_lost && is_owed(i) &&
                        (gap_ != Verdict::fail || step.trigger() != procedure_.steps[i - 1].trigger());
    const ProofOfAbsence proof = is_due ? prove_absence(procedure_, progress_, i) : ProofOfAbsence{};
    Verdict verdict = Verdict::inconclusive;
    ims::ObservedPtr in_its_place;
    if (is_due && is_replaced_by_extra(step, *trigger)) {
      extra_has_step_ = true;
      in_its_place = extra_;
      verdict = report(*procedure_.unexpected_rule,
                       {*extra_, label_of(step), label_of(*extra_),
                        fmt::format("The UE sends {} in place of {}", label_of(*extra_), label_of(step)),
                        trigger, "", true});
    } else if (proof.message) {
      verdict =
          report(*procedure_.missing_rule,
                 {*proof.message, label_of(step), "none; " + proof.text,
                  fmt::format("The UE leaves out {}; {}", label_of(step), proof.text), trigger, "", true});
    } else if (step.optional && earliest_limit(slots_[i]) && slots_[i].stayed_away != true &&
               !slots_[i].was_lost) {
      report_short_watch(i);
    } else if (is_skipped(i)) {
      record_.steps.push_back({step.id, step.name, kSkipped});
      return;
    } else if (gap_ == Verdict::pass && !extra_) {
      // One finding tells of a whole gap, unless a message outside the procedure explains it.
      report(*procedure_.missing_rule,
             {before_gap_ ? *before_gap_ : first_message(), label_of(step), "absent",
              fmt::format("{} lacks {}", record_.id, label_of(step)), nullptr, doubt_about(i)});
    }
    add_step(step, verdict, in_its_place);
    gap_ = std::max(gap_, verdict);
  }

  // That a step does not come too early is shown only by a capture that lasts until its time.
  void report_short_watch(std::size_t i) {
    const Progress::Slot& slot = slots_[i];
    const std::string expected =
        fmt::format("no {} for {}", procedure_.steps[i].name, label_of(earliest_limit(slot)->span));
    report(*procedure_.unexpected_rule,
           {*slots_[procedure_.steps[i].after].message, expected, "none",
            fmt::format("There must be {} after this", expected), nullptr,
            slot.stayed_away.has_value() ? "the capture may have lost one" : "the capture ends before then"});
  }

  bool is_replaced_by_extra(const ProcedureStep& step, const ims::Observed& trigger) const {
    if (extra_has_step_ || !is_extra_a_fault(progress_) || trigger.id > extra_->id) return false;
    const sip::Message& message = *extra_->message;
    return message.is_request() || (step.status != 0 && step.has_method(message.cseq_method()));
  }

  bool is_owed(std::size_t i) const {
    const ProcedureStep& step = procedure_.steps[i];
    return !step.optional && (step.owed.text.empty() || slots_[i].is_owed == true) && is_called_for(step);
  }

  // A PRACK is only for a reliable response, and an ACK only for a response to an INVITE.
  bool is_called_for(const ProcedureStep& step) const {
    if (step.status != 0 || step.prompt == kNoStep || !slots_[step.prompt].message) return true;
    const sip::Message& response = *slots_[step.prompt].message->message;
    if (step.has_method("ACK")) return response.cseq_method() == "INVITE";
    return response.has(sip::HeaderId::rseq) && response.lists(sip::HeaderId::require, "100rel");
  }

  bool is_skipped(std::size_t i) const {
    const ProcedureStep& step = procedure_.steps[i];
    if (slots_[i].was_lost) return false;
    if (step.optional || slots_[i].is_owed == false || (step.bench && is_left_out(i))) return true;
    if (i == 0) return false;
    const ProcedureStep& cause = procedure_.steps[step.trigger()];
    if (!is_called_for(step))
      return step.sender == Sender::network || step.has_method("ACK") || (cause.bench && !settings_.lab_mode);
    return record_.steps[step.trigger()].verdict == kSkipped ||
           (cause.sender == Sender::network && is_left_out(step.trigger()));
  }

  // In the field, and the run went on or ended without it.
  bool is_left_out(std::size_t i) const {
    return !settings_.lab_mode && !slots_[i].happened() && (progress_.end || has_later_step(i)) &&
           !progress_.losses.since(slots_[0].message, procedure_.steps[i].sender);
  }

  bool has_later_step(std::size_t i) const {
    return std::any_of(slots_.begin() + static_cast<std::ptrdiff_t>(i), slots_.end(),
                       [](const Progress::Slot& slot) { return slot.happened(); });
  }

  std::string doubt_about(std::size_t i) const {
    const ProcedureStep& step = procedure_.steps[i];
    if (slots_[i].was_lost) return "the capture has the reaction to it";
    if (i == 0) return "it may have come before the capture began";
    if (!is_called_for(step)) return "the network did not send its response reliably";
    if (step.sender == Sender::ue && slots_[step.trigger()].verdict == Verdict::warn &&
        step.prompt != kNoStep)
      return "the message that calls for it is faulty";
    if (!has_later_step(i) && progress_.end)
      return fmt::format("the {} in frame {} came first", label_of(*progress_.end),
                         progress_.end->envelope.frame);
    if (!has_later_step(i) && progress_.last == before_gap_)
      return "the capture has no more of this exchange";
    if (step.sender == Sender::network) return "the network left it out, or the capture lost it";
    return step.excuse.empty() ? "the capture may have lost it" : step.excuse;
  }

  const ims::Observed& first_message() const {
    const auto first = std::ranges::find_if(slots_, [](const auto& slot) { return slot.message != nullptr; });
    return first == slots_.end() ? *progress_.last : *first->message;
  }

  void add_extra() {
    const std::string_view excuse = progress_.extra.excuse;
    const Verdict verdict =
        report(*procedure_.unexpected_rule,
               {*extra_, "a step of the procedure", label_of(*extra_),
                fmt::format("The {} is no step of {}", label_of(*extra_), record_.id), nullptr,
                is_extra_a_fault(progress_) ? ""
                : excuse.empty()            ? "the capture may have lost its cause"
                                            : std::string(excuse)});
    const auto last_before =
        std::find_if(record_.steps.rbegin(), record_.steps.rend(),
                     [&](const StepRecord& step) { return step.message != 0 && step.message < extra_->id; });
    record_.steps.insert(last_before.base(),
                         {"-", extra_->from_ue() ? "unexpected, from the UE" : "unexpected, from the network",
                          verdict_name(verdict), extra_->id, extra_->envelope.frame});
    count(verdict);
  }

  void add_step(const ProcedureStep& step, Verdict verdict, const ims::ObservedPtr& message) {
    record_.steps.push_back({step.id, step.name, verdict_name(verdict), message ? message->id : 0,
                             message ? message->envelope.frame : 0});
    count(verdict);
  }

  void count(Verdict verdict) {
    record_.verdict = std::max(record_.verdict, verdict);
    has_open_step_ |= verdict == Verdict::inconclusive;
  }

  // A rule that is ignored fails nothing, but its step has not been shown to pass either.
  Verdict report(const Rule& rule, Remark remark) {
    if (settings_.rules->is_muted(rule.id)) return Verdict::inconclusive;
    const std::string doubt = remark.doubt.empty() ? "" : ", but " + remark.doubt;
    const Verdict verdict = doubt.empty() ? Verdict::fail : Verdict::inconclusive;
    Finding finding{rule.id,
                    record_.id,
                    rule.row->header,
                    verdict,
                    rule.row->text,
                    remark.expected + doubt,
                    std::move(remark.observed),
                    {},
                    rule.reference};
    if (remark.evidence) finding.evidence = {remark.evidence->envelope.frame};
    finding.problem = remark.problem + doubt + ".";
    record_.findings.push_back({remark.on.id, remark.on.envelope.frame, std::move(finding),
                                remark.on.message->text(), remark.proves_absence});
    return verdict;
  }

  const Procedure& procedure_;
  const Progress& progress_;
  const Settings& settings_;
  const std::vector<Progress::Slot>& slots_;
  const ims::ObservedPtr& extra_;
  bool extra_has_step_ = false;  // it came in place of a step that the UE owed
  Verdict gap_ = Verdict::pass;  // the gravest of the steps that are missing in a row
  bool has_open_step_ = false;
  bool has_answered_early_ = false;
  ims::ObservedPtr before_gap_;
  ProcedureRecord record_;
};

}  // namespace

ProcedureRecord conclude(const Procedure& procedure, const Progress& progress, const Settings& settings) {
  return Conclusion(procedure, progress, settings).draw();
}

}  // namespace imslint::rules
