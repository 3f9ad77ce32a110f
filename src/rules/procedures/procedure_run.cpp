#include "rules/procedures/procedure_run.h"

#include <algorithm>

#include "rules/procedures/step_times.h"

namespace imslint::rules {
namespace {

// How long a run outlasts its calls, from the time when a step is overdue.
constexpr Micros kLongestWait = 600 * kSecond;

bool registers_anew(const ims::Context& context) {
  return context.message().method() == "REGISTER" && !context.is(ims::Fact::subsequent);
}

}  // namespace

void refer_to(const Turn& turn, const ims::ObservedPtr& message) {
  ims::Evidence& earlier = turn.context[ims::Source::earlier_step];
  if (earlier.message == message) return;
  earlier = {message};
  turn.judge.forget_facts();
}

ProcedureRun::ProcedureRun(const Procedure& procedure, bool lab_mode)
    : procedure_(&procedure), lab_mode_(lab_mode) {
  progress_.slots.resize(procedure.steps.size());
  progress_.is_marked = !procedure.needs_mark();
}

bool ProcedureRun::may_concern(const Turn& turn) const {
  return turn.call.line == line_ || registers_anew(turn.context);
}

void ProcedureRun::describe(const Turn& turn, std::size_t step) const {
  const std::size_t earlier = procedure_->steps[step].refers;
  refer_to(turn, earlier == kNoStep ? nullptr : progress_.slots[earlier].message);
}

void ProcedureRun::doubt_sdp(const Turn& turn) const {
  for (const ims::Source source : {ims::Source::own_sdp, ims::Source::peer_sdp}) {
    ims::Evidence& sdp = turn.context[source];
    if (!sdp.message) continue;
    const Sender sender = sdp.message->sender();
    sdp.unsure |= turn.losses.since(sdp.message, sender) || lost_steps_.since(sdp.message, sender);
  }
}

void ProcedureRun::learn(const Turn& turn, std::size_t step, const Judgement& judgement,
                         const std::shared_ptr<HeldFindings>& held) {
  const ims::ObservedPtr& message = turn.context.current;
  Verdict verdict = judgement.verdict;
  if (held && !held->findings.empty()) {
    progress_.held.push_back(held);
    for (const Finding& finding : held->findings) verdict = std::max(verdict, finding.verdict);
  }
  if (step != kNoStep) {
    Progress::Slot& slot = progress_.slots[step];
    slot.verdict = std::max(slot.verdict, verdict);
    if (slot.message) {
      slot.retry = message;
      slot.is_challenged = false;
    } else {
      fill(turn, step, judgement);
    }
    if (!has_call(turn.call)) calls_.push_back(&turn.call);
  }
  (message->from_ue() ? progress_.last_from_ue : progress_.last_from_network) = progress_.last = message;
  line_ = turn.call.line;
  network_was_warned_ |= verdict == Verdict::warn;
}

void ProcedureRun::fill(const Turn& turn, std::size_t step, const Judgement& judgement) {
  const ProcedureStep& taken = procedure_->steps[step];
  Progress::Slot& slot = progress_.slots[step];
  slot.message = turn.context.current;
  slot.ue_before = turn.last_from_ue;
  if (!slot.limits.empty()) {
    const ims::ObservedPtr& start = progress_.slots[taken.after].message;
    slot.broken = broken_limit(slot, slot.message->envelope.time - start->envelope.time);
    slot.breach_is_unsure = slot.is_past_due && !slot.witness;
    slot.breach_is_known =
        slot.broken.bound && std::ranges::any_of(judgement.findings, [&](const Finding& finding) {
          return finding.rule == slot.broken.bound->known_as && finding.verdict == Verdict::fail;
        });
  }
  for (std::size_t i = step + 1; i < procedure_->steps.size(); ++i) {
    const ProcedureStep& later = procedure_->steps[i];
    if (later.after != step) continue;
    progress_.slots[i].is_owed = turn.judge.holds(later.owed.condition);
    if (!progress_.slots[i].message) progress_.slots[i].limits = work_out_limits(later, turn.judge);
  }
}

// That the UE is still heard, with nothing lost, shows that a step which was due has not come.
void ProcedureRun::hear_from_ue(const Turn& turn) {
  const ims::ObservedPtr& message = turn.context.current;
  const bool restarts = registers_anew(turn.context);
  for (std::size_t i = 1; i < progress_.slots.size(); ++i) {
    Progress::Slot& slot = progress_.slots[i];
    const ims::ObservedPtr& trigger = message_before(i);
    if (procedure_->steps[i].sender != Sender::ue || slot.happened() || slot.is_past_due || !trigger)
      continue;
    // A recording of the registration alone says nothing of other requests.
    if (turn.context.method == "REGISTER" && !restarts && !procedure_->steps[i].has_method("REGISTER"))
      continue;
    const std::optional<Micros> patience = patience_for(*procedure_, i, progress_);
    const Micros until = (progress_.end ? progress_.end : message)->envelope.time;
    // A UE that registers anew may have been off, which ends all that it owed.
    slot.is_past_due = restarts || (patience && until - trigger->envelope.time > *patience);
    if (slot.is_past_due && !restarts && !turn.losses.since(trigger, Sender::ue)) slot.witness = message;
  }
}

void ProcedureRun::on_repeat(const Envelope& envelope, const sip::Message& message,
                             const ims::Losses& losses) {
  for (Progress::Slot& slot : progress_.slots) {
    if (!slot.message || slot.message->message->text() != message.text()) continue;
    slot.last_repeat = envelope.time;
    progress_.losses = losses;
  }
}

void ProcedureRun::watch(Micros now, const ims::Losses& losses) {
  for (std::size_t i = 1; i < progress_.slots.size(); ++i) {
    Progress::Slot& slot = progress_.slots[i];
    const TimeLimit* limit = earliest_limit(slot);
    if (!limit || slot.stayed_away.has_value()) continue;
    const ims::ObservedPtr& start = progress_.slots[procedure_->steps[i].after].message;
    if (!is_before(*limit, now - start->envelope.time))
      slot.stayed_away = !losses.since(start, procedure_->steps[i].sender);
  }
}

bool ProcedureRun::is_instance() const {
  if (progress_.is_void) return false;
  for (std::size_t i = 0; !progress_.is_marked && i < progress_.slots.size(); ++i) {
    const Progress::Slot& slot = progress_.slots[i];
    if (procedure_->steps[i].marks && slot.witness && due_limit(slot)) return true;
  }
  return progress_.is_marked;
}

bool ProcedureRun::may_become_instance() const {
  for (std::size_t i = 0; !progress_.is_marked && i < progress_.slots.size(); ++i) {
    if (procedure_->steps[i].marks && !progress_.slots[i].happened()) return !progress_.is_void;
  }
  return progress_.is_marked && !progress_.is_void;
}

bool ProcedureRun::is_finished(Micros now) const {
  if (!may_become_instance() || std::ranges::all_of(progress_.slots, &Progress::Slot::happened)) return true;
  for (std::size_t i = 1; i < progress_.slots.size(); ++i) {
    if (waits_for(i, now)) return false;
  }
  return calls_.empty() || (progress_.end && (!is_instance() || progress_.end->message->status() >= 300));
}

// Whether a message under another Call-ID may still be the step, or show that it never came.
bool ProcedureRun::waits_for(std::size_t step, Micros now) const {
  const ProcedureStep& wanted = procedure_->steps[step];
  const Progress::Slot& slot = progress_.slots[step];
  const ims::ObservedPtr& trigger = message_before(step);
  if (slot.happened() || !trigger || slot.is_owed == false) return false;
  const std::optional<Micros> patience = patience_for(*procedure_, step, progress_);
  if (!patience) return false;
  const Micros deadline = trigger->envelope.time + *patience;
  if (progress_.end && progress_.end->envelope.time <= deadline) return false;
  const bool needs_witness = wanted.sender == Sender::ue && !slot.is_past_due;
  if (needs_witness && due_limit(slot)) return true;
  return (needs_witness || (wanted.any_call && !progress_.end)) && now < deadline + kLongestWait;
}

const ims::ObservedPtr& ProcedureRun::message_before(std::size_t step) const {
  return progress_.slots[procedure_->steps[step].trigger()].message;
}

}  // namespace imslint::rules
