#include "ims/turned_away.h"

#include <utility>

#include "ims/dialog.h"
#include "sip/uri.h"

namespace imslint::ims {

void TurnedAway::observe(Context& context, const Losses& losses) {
  const sip::Message& message = context.message();
  if (!message.is_request()) {
    const bool sends_away =
        message.status() == 305 || (message.status() == 503 && !message.has(sip::HeaderId::retry_after));
    if (sends_away && refresh_ && refresh_ == context[Source::request].message) response_ = context.current;
    return;
  }
  const auto identity = [](const sip::Message& of) { return of.first(sip::HeaderId::to).value; };
  if (response_ && sip::same_uri(identity(message), identity(*response_->message))) {
    const ObservedPtr response = std::exchange(response_, nullptr);
    // After a loss this need not be the next.
    if (!losses.since(response, Sender::ue)) context[Source::turned_away] = {response};
  }
  refresh_ = context.is(Fact::subsequent) && context.is(Fact::registered) ? context.current : nullptr;
}

}  // namespace imslint::ims
