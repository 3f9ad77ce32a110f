#include "ims/conduct/retry_after.h"

#include <algorithm>

#include "base/text.h"
#include "ims/conduct/refresh_duties.h"
#include "sip/params.h"
#include "sip/uri.h"

namespace imslint::ims {
namespace {

using sip::HeaderId;

// A person cannot see a call fail and dial again in less.
constexpr Micros kFastestRedial = 2 * kSecond;
// Timers count whole seconds.
constexpr Micros kRounding = kSecond;

// Another P-CSCF may be tried at once.
bool tries_again(const Observed& later, const Observed& refused) {
  const sip::Message& a = *later.message;
  const sip::Message& b = *refused.message;
  return a.method() == b.method() && later.network_end().address == refused.network_end().address &&
         iequals(a.first(HeaderId::event).value, b.first(HeaderId::event).value) &&
         sip::same_identity(a.first(HeaderId::to).value, b.first(HeaderId::to).value);
}

bool removes_binding(const sip::Message& request) {
  return sip::find_param(request.first(HeaderId::contact).params, "expires")
             .value_or(request.first(HeaderId::expires).text) == "0";
}

}  // namespace

void RetryAfter::observe(const Context& context, Lapses& lapses) {
  const Observed& current = *context.current;
  if (!current.from_ue() && context.message().has(HeaderId::retry_after)) return on_refusal(context);
  if (refusals_.empty() || !current.from_ue() || !context.message().is_request() ||
      context.is(Fact::in_dialog) || context.is(Fact::emergency) ||
      context.is(Fact::emergency_registration) || removes_binding(context.message())) {
    return;
  }
  const auto refusal = std::ranges::find_if(
      refusals_, [&](const Refusal& known) { return tries_again(current, *known.request); });
  if (refusal == refusals_.end()) return;
  const Envelope& refused = refusal->response->envelope;
  const Micros waited = current.envelope.time - refused.time;
  const Micros least = refusal->wait - std::min(kRounding, refusal->wait / 10);
  // A log without times gives all messages the same one.
  const bool is_timed = waited > 0 || (waited == 0 && !refused.synthetic);
  if (is_timed && waited < (context.method == "INVITE" ? std::min(least, kFastestRedial) : least)) {
    lapses.add(Lapse::early_retry, context, refused.frame, in_seconds(refusal->wait), in_seconds(waited));
  } else {
    lapses.avoid(Lapse::early_retry);
  }
  refusals_.erase(refusal);
}

void RetryAfter::on_refusal(const Context& context) {
  const int status = context.message().status();
  const ObservedPtr& request = context[Source::request].message;
  const bool binds = context.method == "REGISTER"
                         ? status >= 400
                         : status == 503 && (context.method == "INVITE" || context.method == "SUBSCRIBE");
  const std::string_view text = context.message().first(HeaderId::retry_after).value;
  const auto wait = parse_seconds(text.substr(0, text.find_first_not_of("0123456789")));
  if (!binds || !request || !wait || context.is(Fact::in_dialog)) return;
  if (refusals_.size() == kMaxRefusals) refusals_.erase(refusals_.begin());
  refusals_.push_back({request, context.current, *wait});
}

}  // namespace imslint::ims
