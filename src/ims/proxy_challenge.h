#pragma once

#include "ims/context.h"
#include "ims/dialog.h"

namespace imslint::ims {

// The last 407 of one line, and the use of its nonce (RFC 3261 22.3, RFC 2617 3.2.2).
class ProxyChallenge {
 public:
  // For a message outside REGISTER transactions: fills in its context, and then learns from it.
  void observe(Context& context, const Losses& losses);

 private:
  void on_request(Context& context, const Losses& losses);

  ObservedPtr challenge_, nonce_user_;
  bool awaits_answer_ = false;
  bool may_lack_challenge_ = false;
  bool may_lack_user_ = false;
};

}  // namespace imslint::ims
