#include "ims/conduct/offer_duties.h"

namespace imslint::ims {
namespace {

// RFC 3264 4, RFC 3311 5.2. An INVITE is another matter, as a PRACK shows its answer.
void follow_pending_offer(const Context& context, Ledger& ledger, Lapses& lapses) {
  const ObservedPtr& offer = context[Source::open_offer].message;
  Duty* answer = !offer || offer->message->cseq_method() == "INVITE"
                     ? nullptr
                     : ledger.find(Lapse::no_answer, [&](const Duty& duty) { return duty.trigger == offer; });
  const bool may_have_timed_out = answer && ledger.now() - answer->since() >= kShortestTransaction - kSecond;
  if (answer && !may_have_timed_out) return ledger.suspect(*answer, Lapse::early_offer);
  lapses.avoid(Lapse::early_offer);
}

// RFC 3312 6.
void follow_alert(const Context& context, Ledger& ledger, Lapses& lapses) {
  if (!context.is(Fact::preconditions_unmet)) return lapses.avoid(Lapse::early_alert);
  const ObservedPtr& last = context[Source::peer_sdp].message;
  Duty& report = ledger.open(Lapse::no_readiness, last->sender(), last,
                             ledger.now() - last->envelope.time + kLongestTransaction);
  report.is_lenient = true;
  ledger.suspect(report, Lapse::early_alert);
}

// By the caller's next request, the answer to a lost report would have shown.
void follow_caller(const Context& context, Ledger& ledger) {
  Duty* report = ledger.find(Lapse::no_readiness, [&](const Duty& duty) {
    return duty.debtor == context.current->sender() &&
           duty.message().call_id() == context.message().call_id();
  });
  if (report) ledger.meet(*report);
}

}  // namespace

void follow_offers(const Context& context, Ledger& ledger, Lapses& lapses) {
  if (context.is(Fact::offers) || context.is(Fact::answers)) follow_pending_offer(context, ledger, lapses);
  if (context.is(Fact::alerts)) follow_alert(context, ledger, lapses);
  if (context.message().is_request() && context.method != "REGISTER") follow_caller(context, ledger);
}

}  // namespace imslint::ims
