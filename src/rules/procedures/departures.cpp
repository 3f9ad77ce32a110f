// The part of ProcedureRun that weighs the messages which fit no step.
#include <algorithm>

#include "rules/procedures/procedure_run.h"

namespace imslint::rules {
namespace {

constexpr std::string_view kNetworkLeft = "the network has left the procedure";
constexpr std::string_view kReaction = "the UE may be reacting to the network";
constexpr std::string_view kGivenUp = "the user may have given up or declined";

bool releases(const sip::Message& message) {
  return message.method() == "BYE" || message.method() == "CANCEL";
}

// What a sound UE answers when its user is busy, away or unwilling, or when it gets no bearer.
bool declines(const ims::Context& context) {
  constexpr int kStatuses[] = {408, 480, 486, 487, 580, 600, 603};
  const int status = context.message().status();
  return (context.method == "INVITE" || context.method == "REFER") && !context.is(ims::Fact::in_dialog) &&
         (status / 100 == 3 || std::ranges::count(kStatuses, status) > 0);
}

// The request asked for an extension or an interval that the UE may refuse, or crossed one of its own.
bool refuses_terms(int status) {
  return status == 420 || status == 422 || status == 491;
}

}  // namespace

// The step whose request gets its first final response, or kNoStep.
std::size_t ProcedureRun::step_closed_by(const ims::Context& context) const {
  if (context.message().status() < 200 || in_other_fork_) return kNoStep;
  const std::size_t asked = step_holding(context[ims::Source::request].message);
  bool awaits_answer = false;
  for (std::size_t i = 0; asked != kNoStep && i < progress_.slots.size(); ++i) {
    const ProcedureStep& step = procedure_->steps[i];
    if (step.prompt != asked || step.status < 200) continue;
    if (progress_.slots[i].message) return kNoStep;
    awaits_answer = true;
  }
  return awaits_answer ? asked : kNoStep;
}

void ProcedureRun::note_stray(const Turn& turn) {
  const bool is_own = has_call(turn.call);
  if (!is_own && (turn.call.line != line_ || !procedure_->spans_calls())) return;
  refer_to(turn, progress_.slots[0].message);
  if (procedure_->unless && turn.judge.holds(procedure_->unless->condition)) {
    progress_.is_void = true;
  } else if (is_ended_by(turn)) {
    progress_.end = turn.context.current;
  } else if (is_own) {
    note_departure(turn);
  }
}

bool ProcedureRun::is_ended_by(const Turn& turn) const {
  for (std::size_t i = 1; has_call(turn.call) && i < progress_.slots.size(); ++i) {
    const ProcedureStep& step = procedure_->steps[i];
    if (step.until && !progress_.slots[i].happened() && progress_.slots[step.after].happened() &&
        turn.judge.holds(step.until->condition)) {
      return true;
    }
  }
  return procedure_->until && turn.judge.holds(procedure_->until->condition);
}

void ProcedureRun::note_departure(const Turn& turn) {
  const ims::Context& context = turn.context;
  const ims::ObservedPtr& current = context.current;
  const sip::Message& message = context.message();
  const std::size_t closed = step_closed_by(context);
  if (closed != kNoStep && !lab_mode_ && !current->from_ue() &&
      (message.status() == 401 || message.status() == 407)) {
    progress_.slots[closed].is_challenged = true;
    return;
  }
  const bool is_release = releases(message) && !in_other_fork_;
  const bool is_refusal =
      closed != kNoStep && !context.is(ims::Fact::in_dialog) && !procedure_->steps[closed].optional;
  if (is_refusal || (is_release && message.method() == "BYE")) progress_.end = current;

  // Any transaction may bring a 100 with it, and a 2xx one more ACK (RFC 3261 13.2.2.4).
  const bool is_harmless =
      message.status() == 100 ||
      (context.method == "ACK" && step_holding(context[ims::Source::response].message) != kNoStep);
  if (progress_.extra.message || is_harmless || (is_open() && closed == kNoStep)) return;
  if (procedure_->allows && turn.judge.holds(procedure_->allows->condition)) return;
  const std::string_view excuse = excuse_for(context);
  if (!lab_mode_ && !excuse.empty() && closed == kNoStep && !is_release) {
    progress_.network_strayed |= !current->from_ue();
    return;
  }
  progress_.extra = {current, excuse, progress_.last_from_network};
}

// Whether other transactions are no concern of the procedure. The reaction that opens it may have been lost.
bool ProcedureRun::is_open() const {
  const std::size_t step = procedure_->open_after;
  if (is_over() || step == 0) return true;
  if (step == kNoStep) return false;
  const std::size_t prompt = procedure_->steps[step].prompt;
  return progress_.slots[step].happened() || (prompt != kNoStep && progress_.slots[prompt].happened());
}

void ProcedureRun::note_overtaking(const ims::Context& context) {
  const std::string_view method = context.message().method();
  if (progress_.overtaker || in_other_fork_ || !context.current->from_ue() ||
      !context.is(ims::Fact::in_dialog) || (method != "BYE" && method != "INVITE")) {
    return;
  }
  for (std::size_t i = 1; i < progress_.slots.size(); ++i) {
    const ProcedureStep& step = procedure_->steps[i];
    if (step.sender != Sender::ue || !step.has_method("ACK") || progress_.slots[i].happened()) continue;
    const ims::ObservedPtr& response = message_before(i);
    if (response && response->message->cseq_method() == "INVITE") progress_.overtaker = context.current;
  }
}

std::string_view ProcedureRun::excuse_for(const ims::Context& context) const {
  if (!context.current->from_ue()) return kNetworkLeft;
  if (is_provoked(context)) return kReaction;
  return !lab_mode_ && (releases(context.message()) || declines(context)) ? kGivenUp : std::string_view();
}

// Whether a message of the UE may be a lawful reaction to the network.
bool ProcedureRun::is_provoked(const ims::Context& context) const {
  if (progress_.network_strayed || in_other_fork_ || context.is(ims::Fact::acks_failure)) return true;
  if (!context.message().is_request()) {
    const std::size_t asked = step_holding(context[ims::Source::request].message);
    const int status = context.message().status();
    if (asked == kNoStep || (!lab_mode_ && (status < 200 || refuses_terms(status)))) return true;
    return progress_.slots[asked].verdict == Verdict::warn;
  }
  if (context.method == "PRACK") {
    const std::size_t acknowledged = step_holding(context[ims::Source::response].message);
    return acknowledged == kNoStep ||
           std::ranges::count(procedure_->steps, acknowledged, &ProcedureStep::prompt) == 0;
  }
  if (!releases(context.message())) return false;
  return network_was_warned_ ||
         (context.current->envelope.time - progress_.last->envelope.time >= kTimeOut && awaits_network());
}

bool ProcedureRun::awaits_network() const {
  for (std::size_t i = 1; i < procedure_->steps.size(); ++i) {
    const ProcedureStep& step = procedure_->steps[i];
    if (step.sender == Sender::network && !step.optional && step.status != 100 &&
        !progress_.slots[i].happened() && progress_.slots[step.trigger()].happened()) {
      return true;
    }
  }
  return false;
}

}  // namespace imslint::rules
