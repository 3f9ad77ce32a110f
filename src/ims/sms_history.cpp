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

void SmsHistory::observe(Context& context) {
  const sip::Message& message = context.message();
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
  if (unanswered_.size() == kMaxUnansweredSms) unanswered_.erase(unanswered_.begin());
  unanswered_.push_back(context.current);
}

void SmsHistory::describe_report(Context& context) {
  const sip::Message& report = context.message();
  const auto fit = [&](const ObservedPtr& data) {
    if (data->sender() == context.current->sender()) return 0;
    if (data->message->call_id() == report.first(sip::HeaderId::in_reply_to).text) return 3;
    return data->message->body()[1] == report.body()[1] ? 2 : 1;
  };
  const auto best = std::max_element(unanswered_.rbegin(), unanswered_.rend(),
                                     [&](const auto& a, const auto& b) { return fit(a) < fit(b); });
  if (best == unanswered_.rend() || fit(*best) == 0) return;
  context[Source::sms] = {*best};
  if (*best == submitted_) submit_report_ = context.current;
  unanswered_.erase(std::next(best).base());
}

}  // namespace imslint::ims
