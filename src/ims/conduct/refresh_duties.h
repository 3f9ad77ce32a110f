#pragma once

#include <optional>

#include "ims/conduct/ledger.h"

namespace imslint::ims {

// Each opens and closes one kind of duty. They keep no state but the ledger.
void follow_session_timer(const Context& context, Ledger& ledger);
void follow_subscriptions(const Context& context, Ledger& ledger);
void follow_short_messages(const Context& context, Ledger& ledger);

// Delta-seconds as a time.
std::optional<Micros> parse_seconds(std::string_view text);

}  // namespace imslint::ims
