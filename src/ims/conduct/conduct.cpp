#include "ims/conduct/conduct.h"

#include "ims/conduct/offer_duties.h"
#include "ims/conduct/refresh_duties.h"
#include "ims/conduct/transaction_duties.h"

namespace imslint::ims {
namespace {

bool is_malformed(const sip::Message& message) {
  return std::ranges::any_of(message.defects(), [](const sip::Defect& defect) {
    return defect.kind != sip::Defect::Kind::line_ending;
  });
}

}  // namespace

const Lapses& Conduct::observe(const Context& context, std::string_view ue) {
  const Observed& message = *context.current;
  const Micros now = message.envelope.time;
  std::optional<Party>*& known = party_by_address_[message.ue_end().address];
  if (!known) known = &parties_.emplace_back();
  // Where a log changes the way in which it gives times, nothing can be measured from before.
  if (!*known || dating_of((*known)->last_time) != dating_of(now))
    known->emplace(Party{ue, now, Ledger(lapses_, notices_)});
  Party& party = **known;
  party.last_time = now;
  lapses_.breaches.clear();
  lapses_.avoided = 0;

  party.ledger.hear(context);
  const bool arrives = party.sas.observe(context, lapses_);
  const bool is_new = party.requests.observe(context, lapses_);
  const bool may_be_discarded = !arrives || !is_new || is_malformed(context.message()) ||
                                (!message.from_ue() && party.bindings.have_ended(message.envelope.time));
  follow_transactions(context, may_be_discarded, party.ledger, lapses_);
  follow_offers(context, party.ledger, lapses_);
  follow_session_timer(context, party.ledger);
  follow_subscriptions(context, party.ledger);
  follow_short_messages(context, party.ledger);
  party.bindings.observe(context, party.ledger, lapses_);
  party.retries.observe(context, lapses_);
  party.ledger.settle();
  return lapses_;
}

void Conduct::on_repeat(const Envelope& envelope, const sip::Message& message) {
  Party* const sender = find(envelope.source.address);
  if (Party* party = sender ? sender : find(envelope.destination.address))
    party->ledger.on_repeat(envelope, message);
}

void Conduct::on_loss(const Loss& loss) {
  if (Party* sender = find(loss.source)) sender->ledger.on_loss(Sender::ue, loss.frame);
  if (Party* recipient = find(loss.destination)) recipient->ledger.on_loss(Sender::network, loss.frame);
}

void Conduct::finish(Micros end, const std::function<void(std::string_view, const Lapses&)>& on_lapses) {
  for (std::optional<Party>& party : parties_) {
    lapses_ = {};
    party->ledger.finish(time_between(party->last_time, end) > 0 ? end : party->last_time);
    on_lapses(party->name, lapses_);
  }
}

Conduct::Party* Conduct::find(const Address& ue) const {
  const auto found = party_by_address_.find(ue);
  return found == party_by_address_.end() ? nullptr : &**found->second;
}

}  // namespace imslint::ims
