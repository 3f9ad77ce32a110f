#pragma once

#include "ims/conduct/ledger.h"

namespace imslint::ims {

// Opens and closes what transactions owe: a response, an ACK, a PRACK (RFC 3261 13 and 17, RFC 3262), and
// notes the messages that had to wait for one. `may_be_discarded`: its recipient need not react to the
// message.
void follow_transactions(const Context& context, bool may_be_discarded, Ledger& ledger, Lapses& lapses);

}  // namespace imslint::ims
