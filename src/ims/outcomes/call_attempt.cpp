#include "ims/outcomes/call_attempt.h"

#include <fmt/core.h>

#include "ims/outcomes/wording.h"

namespace imslint::ims {
namespace {

constexpr std::size_t kMaxAccessChanges = 16;

std::string_view refusal_outcome(int status, bool has_rung) {
  if (status == 486 || status == 600) return "busy";
  if (status == 603) return "declined";
  if (status == 487) return "cancelled";
  return has_rung && (status == 408 || status == 480) ? "unanswered" : "failed";
}

}  // namespace

bool CallAttempt::has_side_of(const Observed& observed) const {
  const sip::Message& message = *observed.message;
  const bool is_in_callers_transaction = message.is_request() == (observed.sender() == story_.caller());
  return is_in_callers_transaction == (message.from_tag() == story_.invite.request().message->from_tag());
}

void CallAttempt::observe(const Context& context) {
  const ObservedPtr& current = context.current;
  const sip::Message& message = context.message();
  const std::string_view method = message.method();
  if (method == "INVITE" && message.to_tag().empty()) {
    if (story_.answer) return;
    on_invite(current);
  } else if (story_.answer && !is_in_answered_dialog(*current)) {
    return;
  } else if (!story_.answer && context.method == "INVITE" && !message.is_request()) {
    on_invite_response(current);
  } else if (method == "BYE" || method == "CANCEL") {
    on_release(current);
  } else if (context.method == "PRACK") {
    story_.reliable = {};
  } else if (method == "ACK" && story_.answer && story_.ack_frame == 0) {
    story_.ack_frame = current->envelope.frame;
    story_.repeats_before_ack = story_.answer.repeats;
  }
  if (story_.answer && (context.method == "INVITE" || context.method == "UPDATE")) follow_refresh(context);
  if (!context.is(Fact::offers) && !context.is(Fact::answers)) return;
  Description& own = current->sender() == story_.caller() ? story_.caller_sdp : story_.callee_sdp;
  own = description_of(current);
  if (context.is(Fact::answers)) story_.agreed_sdp = own;
}

// The BYE that ends a second answer to a forked INVITE does not end the call.
bool CallAttempt::is_in_answered_dialog(const Observed& observed) const {
  const std::string_view callee_tag = story_.answer.message->message->to_tag();
  return observed.message->to_tag() == callee_tag || observed.message->from_tag() == callee_tag;
}

void CallAttempt::on_invite(const ObservedPtr& request) {
  story_ = {.has_rung = story_.has_rung};
  story_.invite.on_request(request);
  record.direction = request->from_ue() ? "mo" : "mt";
  record.peer = request->message->first(request->from_ue() ? sip::HeaderId::to : sip::HeaderId::from).value;
}

void CallAttempt::on_invite_response(const ObservedPtr& response) {
  if (!story_.invite.on_response(response)) return;
  const sip::Message& message = *response->message;
  const auto elapsed = elapsed_since(record.time, response->envelope.time);
  if (message.status() == 180 && !std::exchange(story_.has_rung, true)) record.to_ringing = elapsed;
  if (message.status() < 200) {
    if (!story_.reliable && message.has(sip::HeaderId::rseq) &&
        message.lists(sip::HeaderId::require, "100rel"))
      story_.reliable = {response};
    return;
  }
  record.status = static_cast<std::uint64_t>(message.status());
  if (message.status() >= 300) return;
  record.to_answer = elapsed;
  story_.answer = {response};
  story_.reliable = {};
  story_.release = nullptr;  // an answer may cross a CANCEL
}

void CallAttempt::on_release(const ObservedPtr& request) {
  if (story_.answer ? request->message->method() == "BYE" : !story_.release) story_.release = request;
}

void CallAttempt::follow_refresh(const Context& context) {
  const sip::Message& message = context.message();
  if (message.is_request()) {
    story_.goes_on_after_answer |= context.current->sender() == story_.caller();
    story_.refresh = {context.current};
  } else if (message.status() == 408 || message.status() == 481) {
    story_.refresh_refused_at = context.current->envelope.frame;
  } else if (message.status() >= 200) {
    story_.refresh = {};
    story_.refresh_refused_at = 0;
    if (message.status() < 300)
      story_.timer = message.has(sip::HeaderId::session_expires) ? context.current : nullptr;
  }
}

void CallAttempt::on_repeat(const Envelope& envelope, const sip::Message& message) {
  story_.invite.on_repeat(envelope, message);
  for (Awaiting* awaiting : {&story_.reliable, &story_.answer, &story_.refresh})
    awaiting->on_repeat(envelope, message);
}

void CallAttempt::note_access(std::string_view access) {
  if (record.access.size() < kMaxAccessChanges && (record.access.empty() || record.access.back() != access))
    record.access.emplace_back(access);
}

bool CallAttempt::is_over() const {
  if (story_.answer) return story_.release != nullptr;
  return story_.invite.final_response() && (story_.release || !story_.invite.awaits_retry());
}

void CallAttempt::conclude(const Path& path, Micros now) {
  record.codec = agreed_codec(story_);
  const ObservedPtr& release = story_.release;
  if (release) {
    record.released_by = side_name(release->sender());
    record.release_reason = joined(*release->message, sip::HeaderId::reason);
  }
  if (!story_.answer) return conclude_refused(path, now);
  if (release) record.duration = elapsed_since(story_.answer.message->envelope.time, release->envelope.time);
  auto drop = cause_of_drop(story_, path, now);
  record.outcome = drop ? "dropped" : "answered";
  if (drop) record.cause = std::move(*drop);
}

void CallAttempt::conclude_refused(const Path& path, Micros now) {
  const ObservedPtr& release = story_.release;
  const ObservedPtr& refusal = story_.invite.final_response();
  if (release) {
    record.outcome = "cancelled";
    record.cause = {"cancelled",
                    release->sender(),
                    fmt::format("The {} gave up the call {} it rang, with a {}.", party(release->sender()),
                                story_.has_rung ? "while" : "before", with_its_reasons(*release->message)),
                    {release->envelope.frame}};
    // A caller who has waited in vain for any response has not changed their mind.
    if (!story_.invite.is_heard() && story_.invite.is_timed_out(release->envelope.time))
      story_.invite.explain_silence(record, path, now);
  } else if (refusal) {
    const sip::Message& message = *refusal->message;
    record.outcome = refusal_outcome(message.status(), story_.has_rung);
    record.cause = story_.invite.refusal();
    if (message.status() == 488 || message.status() == 606) record.cause.text += offered_codecs_text(story_);
    record.released_by = side_name(refusal->sender());
    record.release_reason = fmt::format("{} {}", message.status(), message.reason());
    if (message.has(sip::HeaderId::reason))
      record.release_reason += ", " + joined(message, sip::HeaderId::reason);
  } else {
    story_.invite.explain_silence(record, path, now);
  }
  if (record.outcome == "busy" || record.outcome == "declined") return;
  if (auto failure = set_up_failure(story_, path, now)) {
    record.outcome = "failed";
    record.cause = std::move(*failure);
  }
}

}  // namespace imslint::ims
