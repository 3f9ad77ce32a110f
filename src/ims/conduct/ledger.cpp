#include "ims/conduct/ledger.h"

#include <fmt/core.h>

#include "ims/copies.h"

namespace imslint::ims {
namespace {

// By then a reaction that is due at once has been sent, even with a T1 of 2 s.
constexpr Micros kTimeToReact = 4 * kSecond;
// How long an overdue duty waits for a message that proves the absence.
constexpr Micros kTimeToProve = 600 * kSecond;
// RFC 3261 18.1.1.
constexpr std::size_t kLargestOverUdp = 1300;

constexpr std::string_view kLoss = "the capture has lost packets in that direction";
constexpr std::string_view kRestart = "the UE has registered anew, and may have been off or out of reach";
constexpr std::string_view kUnnumbered = "nothing shows that the capture holds all that was sent";

// In the order of Lapse.
constexpr std::string_view kOwed[] = {"a response",
                                      "an ACK",
                                      "a PRACK",
                                      "a re-INVITE, UPDATE or BYE",
                                      "a REGISTER",
                                      "a SUBSCRIBE for the reg event",
                                      "a SUBSCRIBE",
                                      "a MESSAGE with RP-ACK or RP-ERROR",
                                      "a report of the resources"};

std::string_view owed_by(const Duty& duty) {
  return kOwed[static_cast<std::size_t>(duty.lapse)];
}

bool is_due_at_once(const Duty& duty) {
  return duty.lapse <= Lapse::no_prack;
}

std::string expected_of(const Duty& duty) {
  if (is_due_at_once(duty)) return std::string(owed_by(duty));
  return fmt::format("{} within {}", owed_by(duty), in_seconds(duty.due - duty.since()));
}

std::string observed_of(const Duty& duty, Micros until) {
  std::string text = fmt::format("none came from the {}", duty.debtor == Sender::ue ? "UE" : "network");
  text += duty.repeats == 0 ? fmt::format(" in {}", in_seconds(until - duty.since()))
                            : fmt::format(", though the {} was sent {} times in {}", name_of(duty.message()),
                                          duty.repeats + 1, in_seconds(duty.last_repeat - duty.since()));
  const Envelope& envelope = duty.trigger->envelope;
  const std::size_t size = duty.message().text().size();
  if (duty.lapse == Lapse::no_answer && duty.repeats > 0 && envelope.transport == Transport::udp &&
      !envelope.synthetic && size > kLargestOverUdp) {
    text += fmt::format("; at {} bytes it is too large for UDP (RFC 3261 18.1.1)", size);
  }
  return text;
}

}  // namespace

void Ledger::hear(const Context& context) {
  context_ = &context;
  const Observed& message = *context.current;
  current_frame_ = message.envelope.frame;
  const bool is_request = context.message().is_request();
  if (!is_request && !context[Source::request].message) on_loss(peer_of(message.sender()), current_frame_);
  if (is_request && context.method == "REGISTER" && !context.is(Fact::subsequent))
    restart_frame_ = current_frame_;
  coverage(message.sender()).hear(message);
}

Duty& Ledger::open(Lapse lapse, Sender debtor, const ObservedPtr& trigger, Micros time_allowed) {
  if (duties_.size() == kMaxDuties) {
    notices_.add("duty-limit", current_frame_,
                 fmt::format("more than {} answers and refreshes are owed at one UE; the one for frame {} is "
                             "no longer awaited",
                             kMaxDuties, duties_.front().trigger->envelope.frame));
    duties_.erase(duties_.begin());
  }
  const Micros due = trigger->envelope.time + time_allowed;
  Duty& duty = duties_.emplace_back(Duty{lapse, debtor, trigger, due, due});
  duty.facts = context_->facts;
  return duty;
}

void Ledger::meet(Duty& duty, std::string_view doubt) {
  close_suspicion(duty, true);
  if (now() < duty.due || is_due_at_once(duty)) {
    lapses_.avoid(duty.lapse);
  } else {
    lapses_
        .add(duty.lapse, *context_, duty.trigger->envelope.frame, expected_of(duty),
             fmt::format("the {} came after {}", name_of(context_->message()),
                         in_seconds(now() - duty.since())))
        .doubt = duty.is_proven           ? std::string_view()
                 : obstacle(duty).empty() ? doubt
                                          : obstacle(duty);
    if (duty.lapse == Lapse::no_reregistration) lapse_frame_ = current_frame_;
  }
  duties_.erase(duties_.begin() + (&duty - duties_.data()));
}

void Ledger::suspect(Duty& duty, Lapse haste) {
  if (duty.hasty) return;
  duty.haste = haste;
  duty.hasty = context_->current;
  duty.hasty_facts = context_->facts;
}

void Ledger::close_suspicion(Duty& duty, bool is_shown) {
  if (!duty.hasty) return;
  const bool is_proven = is_shown || is_numbered_through(duty, duty.hasty->envelope.time + 1);
  const std::string_view doubt = has_loss_since(*duty.trigger, duty.debtor) ? kLoss
                                 : is_proven                                ? std::string_view()
                                                                            : kUnnumbered;
  const std::string awaited = fmt::format("{} for the {}", owed_by(duty), name_of(duty.message()));
  lapses_.breaches.push_back({duty.haste, duty.hasty->sender(), duty.hasty, duty.hasty_facts,
                              duty.trigger->envelope.frame, "first " + awaited, name_of(*duty.hasty->message),
                              doubt});
  duty.hasty = nullptr;
}

void Ledger::on_repeat(const Envelope& envelope, const sip::Message& message) {
  for (Duty& duty : duties_) {
    if (!is_due_at_once(duty) || !is_retransmission(envelope, message, *duty.trigger, duty.last_repeat))
      continue;
    if (duty.repeats++ == 0) duty.first_repeat = envelope.time;
    duty.last_repeat = envelope.time;
  }
}

// The first repeat shows the sender's T1. Its last one comes shortly before 64*T1.
bool Ledger::is_timed_out(const Duty& duty) {
  constexpr Micros kLastRepeat = 56;
  const Micros t1 = std::clamp(duty.first_repeat - duty.since(), kSecond / 2, 2 * kSecond);
  return duty.repeats > 0 && duty.last_repeat - duty.since() >= kLastRepeat * t1;
}

bool Ledger::is_numbered_through(const Duty& duty, Micros time) const {
  const Coverage& debtor = coverage(duty.debtor);
  return duty.lapse == Lapse::no_answer ? debtor.shows_all_responses(*duty.trigger, time)
                                        : debtor.shows_all_requests(*duty.trigger, time);
}

bool Ledger::would_show(const Duty& duty) const {
  // The network is always there, but a UE that stays silent may be out of reach.
  if (duty.debtor == Sender::network && is_timed_out(duty)) return true;
  const Micros time = is_due_at_once(duty) ? duty.since() + kTimeToReact : duty.due;
  if (!coverage(duty.debtor).is_heard_from(time)) return false;
  // A recording of the registration alone says nothing of the subscription.
  if (duty.lapse == Lapse::no_reg_subscription)
    return coverage(duty.debtor).is_heard_beyond_register_from(duty.since() + kTimeToReact);
  // A request and its response are not both lost without a trace.
  const bool is_answered = duty.lapse != Lapse::no_answer && duty.lapse != Lapse::no_ack;
  return is_answered || is_timed_out(duty) || is_numbered_through(duty, time);
}

std::string_view Ledger::obstacle(const Duty& duty) const {
  if (has_loss_since(*duty.trigger, duty.debtor)) return kLoss;
  return duty.debtor == Sender::ue && restart_frame_ > duty.trigger->envelope.frame ? kRestart
                                                                                    : std::string_view();
}

void Ledger::settle() {
  // Not erase_if, whose predicate may not change a duty.
  for (auto duty = duties_.begin(); duty != duties_.end();)
    duty = settles(*duty) ? duties_.erase(duty) : duty + 1;
  context_ = nullptr;
}

bool Ledger::settles(Duty& duty) {
  if (duty.hasty && (has_loss_since(*duty.trigger, duty.debtor) ||
                     is_numbered_through(duty, duty.hasty->envelope.time + 1))) {
    close_suspicion(duty, false);
  }
  const bool is_open = !duty.is_proven && !duty.is_lenient && obstacle(duty).empty();
  if (is_open) duty.is_proven = would_show(duty);
  if (now() < duty.expiry) return false;
  if (is_open && !duty.is_proven && now() < duty.expiry + kTimeToProve) return false;
  if (is_open && !coverage(duty.debtor).is_heard_from(duty.due) && !duty.is_proven) return false;
  report_absence(duty, now());
  close_suspicion(duty, false);
  return true;
}

void Ledger::report_absence(const Duty& duty, Micros until) {
  if (duty.is_lenient) return;
  // A subscription ends with its registration, whose lapse is the defect.
  if (duty.lapse == Lapse::no_reregistration) lapse_frame_ = current_frame_ + 1;
  if (duty.lapse == Lapse::no_resubscription && lapse_frame_ > duty.trigger->envelope.frame) return;
  const std::string_view doubt = duty.is_proven           ? std::string_view()
                                 : obstacle(duty).empty() ? kUnnumbered
                                                          : obstacle(duty);
  lapses_.breaches.push_back({duty.lapse, duty.debtor, duty.trigger, duty.facts, 0, expected_of(duty),
                              observed_of(duty, until), doubt});
}

void Ledger::finish(Micros end) {
  for (Duty& duty : duties_) {
    close_suspicion(duty, false);
    duty.is_proven = duty.is_proven || (obstacle(duty).empty() && would_show(duty));
    if (end >= duty.due || is_timed_out(duty)) report_absence(duty, end);
  }
  duties_ = {};
}

}  // namespace imslint::ims
