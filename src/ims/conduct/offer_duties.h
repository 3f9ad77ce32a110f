#pragma once

#include "ims/conduct/ledger.h"

namespace imslint::ims {

// Offers and alerts that should have waited for the other side. Only a later message shows that the capture
// has not merely lost what they waited for.
void follow_offers(const Context& context, Ledger& ledger, Lapses& lapses);

}  // namespace imslint::ims
