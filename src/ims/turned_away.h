#pragma once

#include "ims/context.h"

namespace imslint::ims {

struct Losses;

// The response by which a P-CSCF sends a registered UE to another, until the UE's next REGISTER for that
// identity (TS 24.229 5.1.1.4.1).
class TurnedAway {
 public:
  // Adds to the context of a REGISTER, or learns from that of its response.
  void observe(Context& context, const Losses& losses);

 private:
  ObservedPtr refresh_, response_;
};

}  // namespace imslint::ims
