#include "rules/procedures/procedure_verdict.h"

#include <fmt/core.h>

#include <algorithm>

namespace imslint::rules {
namespace {

std::string label_of(const ims::Observed& observed) {
  const sip::Message& message = *observed.message;
  return message.is_request() ? std::string(message.method())
                              : fmt::format("{} for {}", message.status(), message.cseq_method());
}

std::string label_of(const ProcedureStep& step) {
  return fmt::format("step {}, {}", step.id, step.name);
}

class Conclusion {
 public:
  Conclusion(const Procedure& procedure, const Progress& progress)
      : procedure_(procedure), progress_(progress), slots_(progress.slots), extra_(progress.extra.message) {
    const ims::ObservedPtr& heard = progress.extra.network_said;
    const bool may_have_missed_cause = progress.losses.from_network > (heard ? heard->envelope.frame : 0);
    extra_is_fault_ = progress.extra.is_unprovoked && !may_have_missed_cause;
  }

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
    Verdict verdict = slots_[i].verdict;
    if (came_early(i)) {
      const ProcedureStep& awaited = procedure_.steps[step.after];
      const Verdict of_order = step.sender == Sender::ue ? Verdict::fail : Verdict::inconclusive;
      add_finding(*procedure_.unexpected_rule, of_order, *message, "first " + label_of(awaited),
                  label_of(*message), nullptr);
      verdict = std::max(verdict, of_order);
    }
    add_step(step, verdict, message);
    in_gap_ = false;
    before_gap_ = message;
  }

  // A request whose first copy was lost seems late, but its CSeq tells.
  bool came_early(std::size_t i) const {
    const ProcedureStep& step = procedure_.steps[i];
    if (step.after == kNoStep || extra_ || progress_.network_skipped) return false;
    const ims::ObservedPtr& awaited = slots_[step.after].message;
    const ims::Observed& message = *slots_[i].message;
    if (!awaited || awaited->id < message.id || slots_[step.after].was_lost) return false;
    if (awaited->sender() == message.sender() && awaited->message->is_request())
      return message.message->cseq() < awaited->message->cseq();
    return !progress_.losses.since(slots_[0].message, awaited->sender());
  }

  void add_missing(std::size_t i) {
    const ProcedureStep& step = procedure_.steps[i];
    if (is_skipped(i)) {
      record_.steps.push_back({step.id, step.name, "skipped"});
      return;
    }
    const ims::ObservedPtr trigger = i == 0 ? nullptr : slots_[step.trigger()].message;
    const bool is_due = step.sender == Sender::ue && trigger && !slots_[i].was_lost && is_owed(i);
    if (is_due && extra_is_fault_ && !extra_has_step_ && trigger->id < extra_->id) {
      add_finding(*procedure_.unexpected_rule, Verdict::fail, *extra_, label_of(step), label_of(*extra_),
                  trigger);
      add_step(step, Verdict::fail, extra_);
      extra_has_step_ = true;
    } else if (const Proof proof = is_due ? proof_of_absence(i) : Proof{}; proof.message) {
      add_finding(*procedure_.missing_rule, Verdict::fail, *proof.message, label_of(step), proof.text,
                  trigger);
      add_step(step, Verdict::fail, nullptr);
    } else {
      // One finding tells of a whole gap, unless a message outside the procedure explains it.
      if (!in_gap_ && !extra_) {
        add_finding(*procedure_.missing_rule, Verdict::inconclusive,
                    before_gap_ ? *before_gap_ : first_message(), label_of(step) + ", but " + doubt_about(i),
                    "absent", nullptr);
      }
      add_step(step, Verdict::inconclusive, nullptr);
    }
    in_gap_ = true;
  }

  bool is_skipped(std::size_t i) const {
    const ProcedureStep& step = procedure_.steps[i];
    if (i == 0 || slots_[i].was_lost) return false;
    const bool is_needless = step.optional || slots_[i].is_owed == false;
    return is_needless || (step.prompt != kNoStep && record_.steps[step.prompt].verdict == "skipped");
  }

  bool follows_unreliable_response(const ProcedureStep& step) const {
    if (step.status != 0 || step.method != "PRACK") return false;
    const ims::ObservedPtr& response = slots_[step.prompt].message;
    return response && !(response->message->has(sip::HeaderId::rseq) &&
                         response->message->lists(sip::HeaderId::require, "100rel"));
  }

  bool is_owed(std::size_t i) const {
    const ProcedureStep& step = procedure_.steps[i];
    return (step.owed.is_always() || slots_[i].is_owed == true) && !follows_unreliable_response(step);
  }

  bool is_answered(std::size_t i) const {
    return std::any_of(procedure_.steps.begin(), procedure_.steps.end(),
                       [&](const ProcedureStep& step) { return step.prompt == i && step.status != 0; });
  }

  struct Proof {
    ims::ObservedPtr message;  // of the UE, to carry the finding
    std::string text;
  };

  // What shows that a step which is due never came, if anything does.
  Proof proof_of_absence(std::size_t i) const {
    const ProcedureStep& step = procedure_.steps[i];
    const Progress::Slot& cause = slots_[step.trigger()];
    const ims::Observed& trigger = *cause.message;
    const bool is_prompted = step.prompt != kNoStep;
    if (!step.excuse.empty() || progress_.losses.since(cause.message, Sender::ue)) return {};
    // The UE may have had to discard a faulty message.
    if (cause.verdict == Verdict::warn) return {};
    if (!is_prompted && (extra_ || progress_.network_skipped)) return {};

    const auto is_timed_out = [&](Micros time) { return time - trigger.envelope.time >= kTimeOut; };
    const bool was_cut_short = extra_ && extra_->id > trigger.id && !is_timed_out(extra_->envelope.time);
    if (was_cut_short || (extra_is_fault_ && extra_->id < trigger.id)) return {};
    const ims::ObservedPtr earlier = ue_message_before(trigger);
    if (is_prompted && earlier && cause.last_repeat != 0 && is_timed_out(cause.last_repeat)) {
      return {earlier, fmt::format("none, though the {} was repeated for {} s", label_of(trigger),
                                   (cause.last_repeat - trigger.envelope.time) / kSecond)};
    }
    // A request and its response are not both lost by chance.
    if (is_answered(i)) {
      if (const ims::ObservedPtr later = later_step_of_ue(i, trigger))
        return {later, fmt::format("none; the UE went on with {}", label_of(*later))};
      if (is_prompted && earlier && is_timed_out(progress_.last->envelope.time))
        return {earlier, fmt::format("none within {} s of the {}", kTimeOut / kSecond, label_of(trigger))};
      return {};
    }
    // A single packet may be, unless the sequence numbers of ESP or TCP run on unbroken.
    ims::ObservedPtr later = later_step_of_ue(i, trigger);
    if (!later && progress_.last_from_ue && progress_.last_from_ue->id > trigger.id)
      later = progress_.last_from_ue;
    if (later && earlier && are_numbered_together(earlier->envelope, later->envelope))
      return {later, fmt::format("none; the UE went on with {}", label_of(*later))};
    return {};
  }

  static bool are_numbered_together(const Envelope& a, const Envelope& b) {
    if (a.synthetic || a.transport != b.transport || a.is_protected != b.is_protected) return false;
    return a.is_protected ? a.spi == b.spi : a.transport == Transport::tcp && a.source.port == b.source.port;
  }

  ims::ObservedPtr ue_message_before(const ims::Observed& limit) const {
    ims::ObservedPtr latest;
    for (const Progress::Slot& slot : slots_) {
      const ims::ObservedPtr& message = slot.message;
      if (message && message->from_ue() && message->id <= limit.id && (!latest || message->id > latest->id))
        latest = message;
    }
    return latest;
  }

  ims::ObservedPtr later_step_of_ue(std::size_t i, const ims::Observed& trigger) const {
    while (++i < slots_.size()) {
      const ims::ObservedPtr& message = slots_[i].message;
      if (message && message->from_ue() && message->id > trigger.id) return message;
    }
    return nullptr;
  }

  std::string doubt_about(std::size_t i) const {
    const ProcedureStep& step = procedure_.steps[i];
    if (slots_[i].was_lost) return "the capture lacks it, but has the reaction to it";
    if (follows_unreliable_response(step)) return "the network did not send its response reliably";
    if (step.sender == Sender::ue && slots_[step.trigger()].verdict == Verdict::warn)
      return "the message that calls for it is faulty";
    const auto happened = [](const Progress::Slot& slot) { return slot.happened(); };
    if (std::none_of(slots_.begin() + static_cast<std::ptrdiff_t>(i), slots_.end(), happened) &&
        progress_.last == before_gap_) {
      return "the capture has no more of this call";
    }
    if (step.sender == Sender::network) return "the network left it out, or the capture lost it";
    return step.excuse.empty() ? "the capture may have lost it" : step.excuse;
  }

  const ims::Observed& first_message() const {
    const auto first =
        std::find_if(slots_.begin(), slots_.end(), [](const auto& slot) { return slot.message; });
    return first == slots_.end() ? *progress_.last : *first->message;
  }

  void add_extra() {
    const Verdict verdict = extra_is_fault_ ? Verdict::fail : Verdict::inconclusive;
    const std::string_view cause = extra_is_fault_     ? ""
                                   : extra_->from_ue() ? ", but the UE may be reacting to the network"
                                                       : ", but the network has left it";
    add_finding(*procedure_.unexpected_rule, verdict, *extra_,
                fmt::format("a step of the procedure{}", cause), label_of(*extra_), nullptr);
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

  void add_finding(const Rule& rule, Verdict verdict, const ims::Observed& on, std::string expected,
                   std::string observed, const ims::ObservedPtr& evidence) {
    Finding finding{rule.id,        record_.id,          rule.row->header,    verdict,
                    rule.row->text, std::move(expected), std::move(observed), {},
                    rule.reference};
    if (evidence) finding.evidence = {evidence->envelope.frame};
    record_.findings.push_back({on.id, on.envelope.frame, std::move(finding)});
  }

  const Procedure& procedure_;
  const Progress& progress_;
  const std::vector<Progress::Slot>& slots_;
  const ims::ObservedPtr& extra_;
  bool extra_is_fault_ = false;
  bool extra_has_step_ = false;  // it came in place of a step that the UE owed
  bool in_gap_ = false;
  bool has_open_step_ = false;
  ims::ObservedPtr before_gap_;
  ProcedureRecord record_;
};

}  // namespace

ProcedureRecord conclude(const Procedure& procedure, const Progress& progress) {
  return Conclusion(procedure, progress).draw();
}

}  // namespace imslint::rules
