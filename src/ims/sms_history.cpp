#include "ims/sms_history.h"

#include <algorithm>

namespace imslint::ims {
namespace {

constexpr std::size_t kMaxUnansweredSms = 16;
constexpr unsigned kHighestRpType = 6;

// An RP message begins with its type and its reference (TS 24.011 7.3).
bool is_rp_data(std::string_view pdu) {
  return (pdu[0] & 6) == 0;
}

}  // namespace

RpMessage rp_message_of(const Observed& observed) {
  const sip::Message& message = *observed.message;
  if (message.body().size() < 2 || !message.lists(sip::HeaderId::content_type, "application/vnd.3gpp.sms"))
    return RpMessage::other;
  const auto type = static_cast<unsigned char>(message.body()[0]);
  const bool fits_direction = (type & 1U) == (observed.from_ue() ? 0U : 1U);
  return type < kHighestRpType && fits_direction ? static_cast<RpMessage>(type >> 1) : RpMessage::other;
}

void SmsHistory::observe(Context& context) {
  const sip::Message& message = context.message();
  if (!message.is_request()) {
    if (context[Source::request].message || message.status() / 100 != 2) return;
    if (!context.current->from_ue()) submissions_ = 2;
    return add_unanswered(context.current);
  }
  if (message.body().size() < 2) return;
  // An RP message under a wrong label still takes its place in the exchange.
  const bool has_rp_type = static_cast<unsigned char>(message.body()[0]) <= kHighestRpType;
  if (!has_rp_type && !message.lists(sip::HeaderId::content_type, "application/vnd.3gpp.sms")) return;
  if (!is_rp_data(message.body())) {
    describe_report(context);
    return;
  }
  if (context.current->from_ue()) {
    submitted_ = context.current;
    submit_report_ = nullptr;
    submissions_ = std::min(submissions_ + 1, 2);
  } else {
    // A status report may be about any earlier submission.
    context[Source::sms] = {submitted_, submissions_ > 1};
    context[Source::sms_ack] = {submit_report_, submissions_ > 1};
  }
  add_unanswered(context.current);
}

void SmsHistory::add_unanswered(const ObservedPtr& message) {
  if (unanswered_.size() == kMaxUnansweredSms) unanswered_.erase(unanswered_.begin());
  unanswered_.push_back(message);
}

void SmsHistory::describe_report(Context& context) {
  const sip::Message& report = context.message();
  const std::string_view replies_to = report.first(sip::HeaderId::in_reply_to).text;
  // One wrong field is a fault. With both, the report is about a message that the capture lacks.
  const auto fit = [&](const ObservedPtr& data) {
    const bool is_seen = data->message->is_request();
    if ((data->sender() == context.current->sender()) == is_seen) return 0;
    if (data->message->call_id() == replies_to) return 4;
    if (is_seen && data->message->body()[1] == report.body()[1]) return 3;
    return !replies_to.empty() ? 0 : is_seen ? 1 : 2;
  };
  const auto best = std::max_element(unanswered_.rbegin(), unanswered_.rend(),
                                     [&](const auto& a, const auto& b) { return fit(a) < fit(b); });
  if (best == unanswered_.rend() || fit(*best) == 0) return;
  if ((*best)->message->is_request()) context[Source::sms] = {*best};
  if (*best == submitted_) submit_report_ = context.current;
  unanswered_.erase(std::next(best).base());
}

}  // namespace imslint::ims
