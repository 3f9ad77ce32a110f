#include "rules/procedures/procedure_run.h"

#include <algorithm>

#include "base/text.h"

namespace imslint::rules {
namespace {

bool carries_sdp(const sip::Message& message) {
  const std::string_view body = message.body();
  return body.starts_with("v=") || body.find("\nv=") != std::string_view::npos ||
         (!body.empty() && iequals(message.first(sip::HeaderId::content_type).value, "application/sdp"));
}

bool answers_initial_invite(const ims::Context& context) {
  return !context.message().is_request() && context.method == "INVITE" && !context.is(ims::Fact::in_dialog);
}

}  // namespace

ProcedureRun::ProcedureRun(const Procedure& procedure) : procedure_(procedure) {
  progress_.slots.resize(procedure.steps.size());
}

std::size_t ProcedureRun::place(ims::Context& context) {
  in_other_fork_ = is_of_other_fork(context);
  const std::size_t step = in_other_fork_                   ? kNoStep
                           : context.message().is_request() ? step_of_request(context)
                                                            : step_of_response(context);
  if (step == kNoStep) {
    if (!progress_.extra.message && !is_over() && !is_harmless(context)) {
      progress_.extra = {context.current, context.current->from_ue() && !is_provoked(context),
                         progress_.last_from_network};
    }
    return kNoStep;
  }
  const Sender sender = context.current->sender();
  context[ims::Source::own_sdp] = sdp_of(sender);
  context[ims::Source::peer_sdp] = sdp_of(ims::peer_of(sender));
  if (const std::size_t earlier = procedure_.steps[step].refers; earlier != kNoStep)
    context[ims::Source::earlier_step] = {progress_.slots[earlier].message};
  return step;
}

void ProcedureRun::learn(const ims::Context& context, std::size_t step, Verdict verdict) {
  const ims::ObservedPtr& message = context.current;
  if (step != kNoStep) {
    progress_.slots[step].message = message;
    progress_.slots[step].verdict = verdict;
  }
  (message->from_ue() ? progress_.last_from_ue : progress_.last_from_network) = progress_.last = message;
  if (!in_other_fork_ && carries_sdp(context.message())) sdp_of(message->sender()) = {message};
  network_was_warned_ |= verdict == Verdict::warn;
  was_rejected_ |= answers_initial_invite(context) && context.message().status() >= 300;
}

void ProcedureRun::on_losses(const ims::Losses& losses) {
  progress_.losses = losses;
  for (const Sender sender : {Sender::ue, Sender::network})
    sdp_of(sender).unsure |= losses.since(sdp_of(sender).message, sender);
}

void ProcedureRun::on_repeat(const Envelope& envelope, const sip::Message& message) {
  for (Progress::Slot& slot : progress_.slots) {
    if (slot.message && slot.message->message->text() == message.text()) slot.last_repeat = envelope.time;
  }
}

std::size_t ProcedureRun::step_of_request(const ims::Context& context) {
  const bool is_initial_invite = context.method == "INVITE" && !context.is(ims::Fact::in_dialog);
  if (is_initial_invite && context.current->from_ue() && !progress_.slots[0].message) return 0;
  if (context.is(ims::Fact::acks_failure)) return kNoStep;
  const ims::ObservedPtr& acknowledged = context[ims::Source::response].message;
  for (std::size_t i = 1; i < procedure_.steps.size(); ++i) {
    const ProcedureStep& step = procedure_.steps[i];
    const Progress::Slot& slot = progress_.slots[i];
    if (step.status != 0 || slot.message || step.sender != context.current->sender() ||
        step.method != context.method) {
      continue;
    }
    if (step.prompt == kNoStep) {
      if (may_come(step)) return i;
    } else if (acknowledged) {
      if (acknowledged == progress_.slots[step.prompt].message) return i;
    } else if (!slot.was_lost && !is_over()) {
      mark_lost(step.prompt);
      return i;
    }
  }
  return kNoStep;
}

std::size_t ProcedureRun::step_of_response(const ims::Context& context) {
  const ims::ObservedPtr& request = context[ims::Source::request].message;
  const std::size_t asked = request ? step_holding(request) : step_of_lost_request(context);
  if (asked == kNoStep) return kNoStep;
  mark_lost(asked);
  std::size_t found = kNoStep;
  bool skips = false;
  for (std::size_t i = asked + 1; i < procedure_.steps.size(); ++i) {
    const ProcedureStep& step = procedure_.steps[i];
    const Progress::Slot& slot = progress_.slots[i];
    if (step.prompt != asked) continue;
    if (found != kNoStep) {
      // The 100 comes from the first hop, and the far end may overtake it.
      if (slot.message && context.message().status() != 100 && !progress_.slots[found].was_lost)
        return kNoStep;
    } else if (step.status == context.message().status() && !slot.message) {
      found = i;
    } else {
      skips |= !slot.happened() && !step.optional && step.status != 100;
    }
  }
  progress_.network_skipped |= found != kNoStep && skips && !context.current->from_ue();
  return found;
}

// Of two steps that fit, the one whose turn has come.
std::size_t ProcedureRun::step_of_lost_request(const ims::Context& context) const {
  if (answers_initial_invite(context)) return progress_.slots[0].message ? kNoStep : 0;
  std::size_t found = kNoStep;
  for (std::size_t i = 1; i < procedure_.steps.size(); ++i) {
    const ProcedureStep& step = procedure_.steps[i];
    if (step.status != 0 || progress_.slots[i].happened() || step.sender == context.current->sender() ||
        step.method != context.method || (step.prompt == kNoStep && !may_come(step))) {
      continue;
    }
    if (progress_.slots[step.trigger()].happened()) return i;
    if (found == kNoStep) found = i;
  }
  return found;
}

std::size_t ProcedureRun::step_holding(const ims::ObservedPtr& message) const {
  for (std::size_t i = 0; message && i < progress_.slots.size(); ++i) {
    if (progress_.slots[i].message == message) return i;
  }
  return kNoStep;
}

void ProcedureRun::mark_lost(std::size_t step) {
  if (progress_.slots[step].happened()) return;
  progress_.slots[step].was_lost = true;
  sdp_of(procedure_.steps[step].sender).unsure = true;
}

// The step that the request waits for has come, or is due and may have been lost.
bool ProcedureRun::may_come(const ProcedureStep& request) const {
  const std::size_t before = procedure_.steps[request.after].trigger();
  return !is_over() && (progress_.slots[request.after].happened() || before == kNoStep ||
                        progress_.slots[before].happened());
}

// At most the reaction to the last step but one is outstanding.
bool ProcedureRun::is_over() const {
  const std::size_t prompt = procedure_.steps.back().prompt;
  return progress_.slots.back().happened() || (prompt != kNoStep && progress_.slots[prompt].happened());
}

bool ProcedureRun::is_of_other_fork(const ims::Context& context) {
  const sip::Message& message = context.message();
  const bool by_ue = message.is_request() == context.current->from_ue();
  const std::string_view tag = by_ue ? message.to_tag() : message.from_tag();
  if (tag.empty()) return false;
  const bool opens_dialog =
      answers_initial_invite(context) && message.status() > 100 && message.status() < 300;
  if (!dialog_start_ && opens_dialog) dialog_start_ = context.current;
  if (!dialog_start_ || iequals(tag, dialog_start_->message->to_tag())) return false;
  // Until a response shows a second fork, another tag is a fault for the tables to find.
  is_forked_ |= opens_dialog;
  return is_forked_;
}

// What any transaction may bring with it: a 100, or one more ACK for a 2xx (RFC 3261 13.2.2.4).
bool ProcedureRun::is_harmless(const ims::Context& context) const {
  return context.message().status() == 100 ||
         (context.method == "ACK" && step_holding(context[ims::Source::response].message) != kNoStep);
}

// Whether a message of the UE that fits no step may be a lawful reaction to the network.
bool ProcedureRun::is_provoked(const ims::Context& context) const {
  if (progress_.network_skipped || context.is(ims::Fact::acks_failure)) return true;
  if (!context.message().is_request())
    return network_was_warned_ || step_holding(context[ims::Source::request].message) == kNoStep;
  if (context.method == "PRACK") {
    const std::size_t acknowledged = step_holding(context[ims::Source::response].message);
    const auto is_its_step = [&](const ProcedureStep& step) { return step.prompt == acknowledged; };
    return acknowledged == kNoStep ||
           std::none_of(procedure_.steps.begin(), procedure_.steps.end(), is_its_step);
  }
  if (context.method != "CANCEL" && context.method != "BYE") return false;
  return network_was_warned_ ||
         (context.current->envelope.time - progress_.last->envelope.time >= kTimeOut && awaits_network());
}

bool ProcedureRun::awaits_network() const {
  for (std::size_t i = 1; i < procedure_.steps.size(); ++i) {
    const ProcedureStep& step = procedure_.steps[i];
    if (step.sender == Sender::network && !step.optional && step.status != 100 &&
        !progress_.slots[i].happened() && progress_.slots[step.trigger()].happened()) {
      return true;
    }
  }
  return false;
}

}  // namespace imslint::rules
