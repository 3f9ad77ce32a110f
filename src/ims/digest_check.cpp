#include "ims/digest_check.h"

#include "ims/security.h"
#include "ipsec/digest.h"

namespace imslint::ims {

std::optional<bool> digest_verifies(const Observed& request, const ipsec::Secrets* secrets) {
  if (!secrets) return request.envelope.aka_response_correct;
  const sip::Message& message = *request.message;
  const auto field = [&](std::string_view name) { return credential(message, name); };
  const ipsec::DigestVerdict verdict = ipsec::verify_digest(
      *secrets, {field("username"), field("realm"), field("nonce"), field("uri"), field("qop"), field("nc"),
                 field("cnonce"), field("algorithm"), field("response"), message.method(),
                 message.sent_body(), field("auts")});
  if (verdict == ipsec::DigestVerdict::no_secret) return request.envelope.aka_response_correct;
  return verdict == ipsec::DigestVerdict::correct;
}

}  // namespace imslint::ims
