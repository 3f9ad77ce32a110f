#include "ims/outcomes/short_message_attempt.h"

#include <fmt/core.h>

#include "body/sms_layout.h"
#include "ims/outcomes/wording.h"
#include "ims/sms_history.h"

namespace imslint::ims {
namespace {

// TS 24.011 8.2.5.4.
constexpr std::pair<std::uint64_t, std::string_view> kRpCauses[] = {
    {1, "the number is not assigned"},
    {8, "barred by the operator"},
    {10, "the call is barred"},
    {21, "the transfer was rejected"},
    {22, "the memory is full"},
    {27, "the destination is out of order"},
    {28, "the subscriber is not identified"},
    {29, "the facility was rejected"},
    {30, "the subscriber is unknown"},
    {38, "the network is out of order"},
    {41, "a temporary failure"},
    {42, "congestion"},
    {47, "resources are not available"},
    {50, "the facility is not subscribed"},
    {69, "the facility is not implemented"},
    {81, "the reference is invalid"},
    {95, "the message is semantically wrong"},
    {96, "mandatory information is invalid"},
    {97, "the message type is unknown"},
    {98, "the message does not fit the protocol state"},
    {99, "an information element is unknown"},
    {111, "a protocol error"},
    {127, "interworking"}};

std::string_view meaning_of_rp_cause(std::uint64_t cause) {
  for (const auto& [number, meaning] : kRpCauses) {
    if (number == cause) return meaning;
  }
  return "no defined meaning";
}

}  // namespace

void ShortMessageAttempt::observe(const Context& context) {
  const sip::Message& message = context.message();
  if (message.is_request()) {
    record.direction = context.current->from_ue() ? "mo" : "mt";
    exchange_.on_request(context.current);
  } else if (exchange_.on_response(context.current) && message.status() >= 200) {
    record.status = static_cast<std::uint64_t>(message.status());
    // Some cores put the report in the response. That has its finding, but it is the report.
    const RpMessage content = rp_message_of(*context.current);
    if (content == RpMessage::ack || content == RpMessage::error) report_ = context.current;
  }
}

bool ShortMessageAttempt::takes_report(const Context& context) {
  if (context[Source::sms].message != exchange_.sent().message) return false;
  report_ = context.current;
  return true;
}

bool ShortMessageAttempt::is_timed_out(Micros now) const {
  return exchange_.status() / 100 == 2 ? exchange_.sent().age(now) >= kTimeToReport
                                       : exchange_.is_timed_out(now);
}

void ShortMessageAttempt::conclude(const Path& path, Micros now) {
  const Sender recipient = peer_of(exchange_.request().sender());
  const std::uint64_t frame = exchange_.sent().frame();
  if (report_) return read_report();
  if (exchange_.status() == 0) return exchange_.explain_silence(record, path, now);
  if (exchange_.status() >= 300) {
    record.outcome = "failed";
    record.cause = exchange_.refusal();
    return;
  }
  const bool has_loss = path.has_loss_since(frame, recipient);
  if (has_loss || !is_timed_out(now))
    return leave_unfinished(record, has_loss, "the RP-ACK or RP-ERROR", frame);
  record.outcome = "no-report";
  record.cause = {
      "no-report", recipient,
      fmt::format("The {} accepted the MESSAGE, but sent neither RP-ACK nor RP-ERROR.", party(recipient)),
      frames_of({frame, exchange_.final_response()->envelope.frame})};
}

void ShortMessageAttempt::read_report() {
  record.delay = elapsed_since(record.time, report_->envelope.time);
  record.outcome = "delivered";
  if (rp_message_of(*report_) != RpMessage::error) return;
  std::string reason = " without a cause that can be read";
  for (const body::SmsElement& element : body::lay_out_sms(as_bytes(report_->message->body())).elements) {
    if (element.name == "RP-Cause") {
      record.rp_cause = element.value[0] & 0x7FU;
      reason = fmt::format(", cause {}: {}", record.rp_cause, meaning_of_rp_cause(record.rp_cause));
    } else if (element.name == "TP-FCS") {
      reason += fmt::format(" (TP-FCS 0x{:02X})", element.value[0]);
    }
  }
  record.outcome = "rejected";
  record.cause = {
      "rp-error", report_->sender(),
      fmt::format("The {} refused the short message with RP-ERROR{}.", party(report_->sender()), reason),
      frames_of({exchange_.sent().frame(), report_->envelope.frame})};
}

}  // namespace imslint::ims
