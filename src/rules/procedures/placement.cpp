// The part of ProcedureRun that finds the step of a message.
#include "base/text.h"
#include "rules/procedures/procedure_run.h"
#include "rules/procedures/step_times.h"

namespace imslint::rules {
namespace {

bool answers_initial_invite(const ims::Context& context) {
  return !context.message().is_request() && context.method == "INVITE" && !context.is(ims::Fact::in_dialog);
}

bool has_form_of(const ProcedureStep& step, const ims::Context& context) {
  return step.sender == context.current->sender() && (step.status == 0) == context.message().is_request() &&
         step.status == context.message().status() && step.has_method(context.method);
}

// A first INVITE of the UE that no condition places in a dialog.
bool sets_up_outgoing_call(const ProcedureStep& step) {
  return step.sender == Sender::ue && step.status == 0 && step.when.text.empty() && step.has_method("INVITE");
}

bool shows_lost_invite(const ims::Context& context) {
  const sip::Message& message = context.message();
  // A 100 with a To tag answers a re-INVITE.
  return !context.current->from_ue() && answers_initial_invite(context) && message.status() / 100 == 1 &&
         !context[ims::Source::request].message && (message.status() > 100 || message.to_tag().empty());
}

}  // namespace

std::size_t ProcedureRun::opening_step(const Procedure& procedure, const Turn& turn) {
  const ims::Context& context = turn.context;
  const ProcedureStep& first = procedure.steps.front();
  const bool is_first = !sets_up_outgoing_call(first) ? has_form_of(first, context)
                        : context.current->from_ue()
                            ? has_form_of(first, context) && !context.is(ims::Fact::in_dialog)
                            : shows_lost_invite(context);
  if (is_first && turn.judge.holds(first.when.condition) && turn.judge.holds(procedure.covers.condition))
    return 0;
  for (std::size_t i = 1; i < procedure.steps.size(); ++i) {
    const ProcedureStep& step = procedure.steps[i];
    if (step.begins && has_form_of(step, context) && turn.judge.holds(step.when.condition)) return i;
  }
  return kNoStep;
}

std::size_t ProcedureRun::begin(const Turn& turn, std::size_t opening) {
  calls_ = {&turn.call};
  progress_.losses = turn.losses;
  if (has_form_of(procedure_->steps[opening], turn.context)) return take(turn, opening);
  mark_lost(0, turn);
  return place(turn);
}

std::size_t ProcedureRun::place(const Turn& turn) {
  const ims::Context& context = turn.context;
  const bool is_own = has_call(turn.call);
  watch(context.current->envelope.time, turn.losses);
  if (context.current->from_ue()) hear_from_ue(turn);
  in_other_fork_ = is_own && is_of_other_fork(context);
  const std::size_t step = in_other_fork_                   ? kNoStep
                           : context.message().is_request() ? step_of_request(turn)
                                                            : step_of_response(turn);
  if (is_own || step != kNoStep) progress_.losses = turn.losses;
  if (is_own) note_overtaking(context);
  if (step != kNoStep) return take(turn, step);
  if (!progress_.end) note_stray(turn);
  return kNoStep;
}

std::size_t ProcedureRun::take(const Turn& turn, std::size_t step) {
  if (const auto& marks = procedure_->steps[step].marks) {
    describe(turn, step);
    progress_.is_marked |= turn.judge.holds(marks->condition);
  }
  return step;
}

bool ProcedureRun::fits(const Turn& turn, std::size_t step) const {
  const Clause& when = procedure_->steps[step].when;
  const Progress::Slot& slot = progress_.slots[step];
  if (!slot.limits.empty() &&
      !has_opened(slot, turn.context.current->envelope.time -
                            progress_.slots[procedure_->steps[step].after].message->envelope.time)) {
    return false;
  }
  if (when.text.empty()) return true;
  describe(turn, step);
  return turn.judge.holds(when.condition);
}

std::size_t ProcedureRun::step_of_request(const Turn& turn) {
  const ims::Context& context = turn.context;
  const ims::ObservedPtr& acknowledged = context[ims::Source::response].message;
  const bool is_own = has_call(turn.call);
  for (std::size_t i = 0; i < procedure_->steps.size(); ++i) {
    const ProcedureStep& step = procedure_->steps[i];
    const Progress::Slot& slot = progress_.slots[i];
    if (!(is_own || step.any_call) || !has_form_of(step, context)) continue;
    if (slot.is_challenged && is_own && !progress_.end) return i;
    if (slot.message || (slot.was_lost && is_answered_as_other(i, context.message()))) continue;
    if (i == 0) {
      if (slot.was_lost && !progress_.end && !context.is(ims::Fact::in_dialog)) return i;
    } else if (step.prompt == kNoStep) {
      if (may_come(step) && !is_too_late(i, context) && fits(turn, i)) return i;
    } else if (acknowledged) {
      if (acknowledged == progress_.slots[step.prompt].message) return i;
    } else if (!slot.was_lost && may_acknowledge_lost(step.prompt, context)) {
      mark_lost(step.prompt, turn);
      return i;
    }
  }
  return kNoStep;
}

// A lost request may still come as a retransmission, which has the CSeq of its response.
bool ProcedureRun::is_answered_as_other(std::size_t step, const sip::Message& request) const {
  for (std::size_t i = step + 1; i < procedure_->steps.size(); ++i) {
    const ims::ObservedPtr& response = progress_.slots[i].message;
    if (procedure_->steps[i].prompt == step && response) return response->message->cseq() != request.cseq();
  }
  return false;
}

// Whether a PRACK or ACK for a response that the capture lacks can be for that of this step.
bool ProcedureRun::may_acknowledge_lost(std::size_t response, const ims::Context& context) const {
  const ProcedureStep& step = procedure_->steps[response];
  const ims::ObservedPtr& request = context[ims::Source::request].message;
  return !is_over() && !progress_.end && step.prompt != kNoStep && progress_.slots[step.prompt].happened() &&
         context.is(ims::Fact::acks_failure) == (step.status >= 300) &&
         (!request || step_holding(request) == step.prompt);
}

std::size_t ProcedureRun::step_of_response(const Turn& turn) {
  const ims::Context& context = turn.context;
  const ims::ObservedPtr& request = context[ims::Source::request].message;
  const std::size_t asked = request ? step_holding(request) : step_of_lost_request(turn);
  if (asked == kNoStep) return kNoStep;
  mark_lost(asked, turn);
  const int status = context.message().status();
  // A real network need not answer as the bench does: with just that 2xx, or in just that order.
  const bool is_free = !lab_mode_ && !context.current->from_ue();
  std::size_t found = kNoStep;
  bool skips = false;
  for (std::size_t i = asked + 1; i < procedure_->steps.size(); ++i) {
    const ProcedureStep& step = procedure_->steps[i];
    const Progress::Slot& slot = progress_.slots[i];
    if (step.prompt != asked) continue;
    if (found != kNoStep) {
      // The 100 comes from the first hop, and the far end may overtake it.
      const bool may_overtake = status == 100 || (is_free && step.status < 200);
      if (slot.message && !may_overtake && !progress_.slots[found].was_lost) return kNoStep;
    } else if ((step.status == status || (is_free && step.status / 100 == 2 && status / 100 == 2)) &&
               !slot.message && fits(turn, i)) {
      found = i;
    } else {
      skips |= !slot.happened() && !step.optional && step.status != 100 && (lab_mode_ || !step.bench);
    }
  }
  progress_.network_strayed |= found != kNoStep && skips && !context.current->from_ue();
  return found;
}

// Of two steps that fit, the one whose turn has come.
std::size_t ProcedureRun::step_of_lost_request(const Turn& turn) const {
  const ims::Context& context = turn.context;
  const bool is_own = has_call(turn.call);
  if (progress_.end) return kNoStep;
  if (is_own && answers_initial_invite(context) && progress_.slots[0].was_lost) return 0;
  std::size_t found = kNoStep;
  for (std::size_t i = 1; i < procedure_->steps.size(); ++i) {
    const ProcedureStep& step = procedure_->steps[i];
    if (step.status != 0 || progress_.slots[i].happened() || step.sender == context.current->sender() ||
        !step.has_method(context.method) || is_too_late(i, context) ||
        (step.prompt == kNoStep && !may_come(step)) || !(is_own || step.any_call)) {
      continue;
    }
    if (progress_.slots[step.trigger()].happened()) return i;
    if (found == kNoStep && is_own) found = i;
  }
  return found;
}

std::size_t ProcedureRun::step_holding(const ims::ObservedPtr& message) const {
  for (std::size_t i = 0; message && i < progress_.slots.size(); ++i) {
    if (progress_.slots[i].message == message || progress_.slots[i].retry == message) return i;
  }
  return kNoStep;
}

void ProcedureRun::mark_lost(std::size_t step, const Turn& turn) {
  if (progress_.slots[step].happened()) return;
  progress_.slots[step].was_lost = true;
  (procedure_->steps[step].sender == Sender::ue ? lost_steps_.from_ue : lost_steps_.from_network) =
      turn.context.current->envelope.frame;
}

// The step that the request waits for has come, or is due and may have been lost.
bool ProcedureRun::may_come(const ProcedureStep& request) const {
  if (is_over() || progress_.end) return false;
  if (progress_.slots[request.after].happened()) return true;
  const std::size_t before = procedure_->steps[request.after].trigger();
  return progress_.is_marked && request.bounds.empty() &&
         (before == kNoStep || progress_.slots[before].happened());
}

// An UPDATE in a call that has been answered is no step of its set-up, unless it is owed and just late.
bool ProcedureRun::is_too_late(std::size_t step, const ims::Context& context) const {
  for (std::size_t i = step + 1; context.method == "UPDATE" && i < procedure_->steps.size(); ++i) {
    const ProcedureStep& later = procedure_->steps[i];
    const Progress::Slot& answer = progress_.slots[i];
    if (!answer.happened() || later.status < 200 || later.prompt >= step || !later.has_method("INVITE"))
      continue;
    return answer.was_lost || progress_.slots[step].is_owed != true ||
           context.current->envelope.time - answer.message->envelope.time > kTimeOut;
  }
  return false;
}

// At most the reaction to the last step but one is outstanding.
bool ProcedureRun::is_over() const {
  const std::size_t prompt = procedure_->steps.back().prompt;
  return progress_.slots.back().happened() || (prompt != kNoStep && progress_.slots[prompt].happened());
}

bool ProcedureRun::is_of_other_fork(const ims::Context& context) {
  const sip::Message& message = context.message();
  const bool by_ue = message.is_request() == context.current->from_ue();
  const std::string_view tag = by_ue ? message.to_tag() : message.from_tag();
  if (tag.empty()) return false;
  const bool opens_dialog = !context.current->from_ue() && answers_initial_invite(context) &&
                            message.status() > 100 && message.status() < 300;
  // In the field the call is with the fork that answers first.
  const bool answers = opens_dialog && !lab_mode_ && message.status() >= 200;
  if (opens_dialog && (!dialog_start_ || (answers && dialog_start_->message->status() < 200))) {
    is_forked_ |= dialog_start_ && !iequals(tag, dialog_start_->message->to_tag());
    dialog_start_ = context.current;
  }
  if (!dialog_start_ || message.call_id() != dialog_start_->message->call_id() ||
      iequals(tag, dialog_start_->message->to_tag())) {
    return false;
  }
  // Until a response shows a second fork, another tag is a fault for the tables to find.
  is_forked_ |= opens_dialog;
  return is_forked_ && (message.is_request() || message.status() < 300);
}

}  // namespace imslint::rules
