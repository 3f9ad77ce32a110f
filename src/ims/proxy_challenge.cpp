#include "ims/proxy_challenge.h"

#include "ims/security.h"

namespace imslint::ims {

void ProxyChallenge::observe(Context& context, const Losses& losses) {
  const sip::Message& message = context.message();
  if (message.is_request()) return on_request(context, losses);
  if (context.current->from_ue()) return;
  may_lack_user_ |= !context[Source::request].message;
  awaits_answer_ &= message.status() < 200;
  if (message.status() != 407) return;
  challenge_ = context.current;
  may_lack_challenge_ = may_lack_user_ = false;
}

void ProxyChallenge::on_request(Context& context, const Losses& losses) {
  const sip::Message& message = context.message();
  const bool is_ack = context.method == "ACK";
  may_lack_challenge_ |= is_ack && context.current->from_ue() && !context[Source::response].message;
  const std::string_view nonce = credential(message, "nonce");
  const bool used = nonce_user_ && credential(*nonce_user_->message, "nonce") == nonce;
  // The answer to the last request with credentials may have been a new challenge.
  may_lack_challenge_ |= !nonce.empty() && !used && awaits_answer_;
  context[Source::challenge] = {challenge_, may_lack_challenge_ || losses.since(challenge_, Sender::network)};
  if (nonce.empty()) return;
  if (is_ack || context.method == "CANCEL") {
    // These should copy the credentials of their INVITE, but one that counts on has used the nonce.
    if (used && credential(message, "nc") > credential(*nonce_user_->message, "nc"))
      nonce_user_ = context.current;
    return;
  }
  const bool lacks_user = may_lack_user_ || losses.since(nonce_user_ ? nonce_user_ : challenge_, Sender::ue);
  context[Source::nonce_user] = {used ? nonce_user_ : nullptr, lacks_user};
  // After one wrong nonce, the right one is not new.
  const bool is_first_use = challenge_ && (!nonce_user_ || nonce_user_->id < challenge_->id);
  context.set(Fact::fresh_nonce, !used && is_first_use && !lacks_user);
  nonce_user_ = context.current;
  may_lack_user_ = false;
  awaits_answer_ = true;
}

}  // namespace imslint::ims
