#include "ims/conduct/refresh_duties.h"

#include "base/text.h"
#include "ims/sms_history.h"
#include "sip/params.h"

namespace imslint::ims {
namespace {

using sip::HeaderId;

// For the way through the network, and for timers that count whole seconds.
constexpr Micros kTimerSlack = 2 * kSecond;

auto in_call_of(const Context& context) {
  return [&context](const Duty& duty) { return duty.message().call_id() == context.message().call_id(); };
}

void excuse_in_call(Lapse lapse, const Context& context, Ledger& ledger) {
  ledger.excuse([&](const Duty& duty) { return duty.lapse == lapse && in_call_of(context)(duty); });
}

// RFC 4028 10: the side that waits for a refresh ends the session shortly before it runs out.
bool gives_up_on(const Duty& refresh, const Context& bye) {
  const Micros interval = refresh.due - kTimerSlack - refresh.since();
  const Micros early =
      refresh.since() + interval - std::min(32 * kSecond, interval / 3) - bye.current->envelope.time;
  const std::string_view reason = bye.message().first(HeaderId::reason).text;
  const bool names_timer =
      icontains(reason, "408") || icontains(reason, "timer") || icontains(reason, "expir");
  return early <= kTimerSlack && (early >= -kTimerSlack || names_timer ||
                                  bye.current->envelope.time >= refresh.since() + interval - kTimerSlack);
}

void on_session_request(const Context& context, Duty& refresh, Ledger& ledger) {
  const bool is_debtor = context.current->sender() == refresh.debtor;
  const bool is_late = ledger.now() >= refresh.due;
  if (context.method != "BYE" && !is_late) {
    refresh.is_lenient = true;  // its 2xx starts the timer anew
  } else if (!refresh.is_lenient && is_debtor) {
    ledger.meet(refresh);
  } else if (!refresh.is_lenient && gives_up_on(refresh, context)) {
    refresh.due = refresh.expiry = std::min(refresh.due, ledger.now());
  } else {
    excuse_in_call(Lapse::no_session_refresh, context, ledger);
  }
}

// RFC 4028 7.2 and 9.
void start_session_timer(const Context& context, Ledger& ledger) {
  const sip::Element timer = context.message().first(HeaderId::session_expires);
  const auto interval = parse_seconds(timer.value);
  const std::string_view refresher = sip::find_param(timer.params, "refresher").value_or("");
  const ObservedPtr& request = context[Source::request].message;
  const bool is_client = iequals(refresher, "uac") && request &&
                         (request->message->lists(HeaderId::supported, "timer") ||
                          request->message->has(HeaderId::session_expires));
  if (!interval || !(is_client || iequals(refresher, "uas"))) return;
  const Sender server = context.current->sender();
  ledger.open(Lapse::no_session_refresh, is_client ? peer_of(server) : server, context.current,
              *interval + kTimerSlack);
}

bool is_for_reg_event(const sip::Message& message) {
  return message.lists(HeaderId::event, "reg");
}

// RFC 6665 4.1.2.2. Only the reg event must be kept up; any other subscription may be left to run out.
void await_resubscription(const Context& context, Micros interval, bool is_reg, Ledger& ledger) {
  excuse_in_call(Lapse::no_resubscription, context, ledger);
  if (interval == 0) return;
  Duty& duty = ledger.open(Lapse::no_resubscription, Sender::ue, context.current, interval + kTimerSlack);
  duty.is_lenient = !is_reg;
  if (!is_reg) duty.expiry += kLongestTransaction;
}

// A new subscription to the reg event replaces the older ones (TS 24.229 5.1.1.3).
void on_subscribe(const Context& context, Ledger& ledger) {
  if (Duty* own = ledger.find(Lapse::no_resubscription, in_call_of(context))) {
    if (context.is(Fact::in_dialog)) return ledger.meet(*own);
    excuse_in_call(Lapse::no_resubscription, context, ledger);
  }
  if (!is_for_reg_event(context.message()) && context.message().has(HeaderId::event)) return;
  while (Duty* first = ledger.find(Lapse::no_reg_subscription, [](const Duty&) { return true; }))
    ledger.meet(*first);
  ledger.excuse([](const Duty& duty) { return duty.lapse == Lapse::no_resubscription && !duty.is_lenient; });
}

void on_notify(const Context& context, Ledger& ledger) {
  const sip::Element state = context.message().first(HeaderId::subscription_state);
  Duty* duty = ledger.find(Lapse::no_resubscription, in_call_of(context));
  if (!duty) return;
  if (iequals(state.value, "terminated")) {
    // The notifier's clock may be a little ahead.
    if (ledger.now() < duty->due - 2 * kTimerSlack || duty->is_lenient)
      return excuse_in_call(Lapse::no_resubscription, context, ledger);
    duty->due = duty->expiry = std::min(duty->due, ledger.now());
  } else if (const auto left = parse_seconds(sip::find_param(state.params, "expires").value_or(""))) {
    const Micros gained = std::max<Micros>(0, ledger.now() + *left + kTimerSlack - duty->due);
    duty->due += gained;
    duty->expiry += gained;
  }
}

}  // namespace

std::optional<Micros> parse_seconds(std::string_view text) {
  const auto seconds = parse_number(text);
  if (!seconds) return std::nullopt;
  return static_cast<Micros>(std::min<std::uint64_t>(*seconds, UINT32_MAX)) * kSecond;
}

void follow_session_timer(const Context& context, Ledger& ledger) {
  const int status = context.message().status();
  const bool refreshes = context.method == "INVITE" || context.method == "UPDATE";
  if (!refreshes && context.method != "BYE" && context.method != "CANCEL" && status != 481) return;
  if (Duty* refresh = ledger.find(Lapse::no_session_refresh, in_call_of(context))) {
    if (context.message().is_request()) return on_session_request(context, *refresh, ledger);
    if (status == 422 && context.is(Fact::in_dialog)) {
      refresh->is_lenient = false;
    } else if (refreshes && status / 100 == 2 && refresh->is_lenient && ledger.now() < refresh->due) {
      ledger.meet(*refresh);
    } else if (status >= 200) {
      excuse_in_call(Lapse::no_session_refresh, context, ledger);
    }
  }
  if (refreshes && status / 100 == 2) start_session_timer(context, ledger);
}

void follow_subscriptions(const Context& context, Ledger& ledger) {
  const sip::Message& message = context.message();
  const bool from_ue = context.current->from_ue();
  if (message.method() == "SUBSCRIBE" && from_ue) return on_subscribe(context, ledger);
  if (from_ue || (context.method != "SUBSCRIBE" && context.method != "NOTIFY")) return;
  const ObservedPtr& request = context[Source::request].message;
  // Either shows a SUBSCRIBE that the capture lacks.
  if (message.is_request() ? is_for_reg_event(message) && !context[Source::subscription].message : !request)
    ledger.excuse([](const Duty& duty) { return duty.lapse == Lapse::no_reg_subscription; });
  if (message.method() == "NOTIFY") return on_notify(context, ledger);
  if (context.method != "SUBSCRIBE" || message.status() < 200) return;
  const bool is_granted = request && message.status() < 300;
  await_resubscription(context,
                       is_granted ? parse_seconds(message.first(HeaderId::expires).text).value_or(0) : 0,
                       request && is_for_reg_event(*request->message), ledger);
}

// The report is awaited from the start, as it may overtake the 2xx, but is owed only after that.
void follow_short_messages(const Context& context, Ledger& ledger) {
  if (context.method != "MESSAGE") return;
  const Sender sender = context.current->sender();
  const int status = context.message().status();
  const ObservedPtr& earlier = context[status == 0 ? Source::sms : Source::request].message;
  if (status == 0 && rp_message_of(*context.current) == RpMessage::data &&
      !context.current->envelope.rewritten) {
    ledger.open(Lapse::no_sms_report, peer_of(sender), context.current, kTimeToReport).is_lenient = true;
  } else if (status != 0 && !earlier) {
    ledger.excuse(
        [&](const Duty& duty) { return duty.lapse == Lapse::no_sms_report && duty.debtor != sender; });
  } else if (Duty* report = ledger.find(Lapse::no_sms_report, [&](const Duty& duty) {
               return duty.debtor == sender && (!earlier || duty.trigger == earlier);
             })) {
    if (status == 0) return ledger.meet(*report);
    // A report in the 2xx itself has its finding there.
    report->is_lenient = status / 100 != 2 || !context.message().body().empty();
  }
}

}  // namespace imslint::ims
