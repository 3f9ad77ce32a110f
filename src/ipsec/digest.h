#pragma once

#include <string_view>

namespace imslint::ipsec {

class Secrets;
struct AkaVector;

// What RFC 2617 3.2.2 hashes, without quotes.
struct DigestFields {
  std::string_view username, realm, nonce, uri, qop, nonce_count, cnonce, algorithm, response;
  std::string_view method, body;
  std::string_view auts;  // if present, the password is empty (RFC 3310 3.4)
};

enum class DigestVerdict { no_secret, correct, wrong };

// Checks an AKAv1 (RFC 3310) or SIP Digest response. It is `wrong` only if a secret is known to be this
// subscriber's. Any thread may call it.
DigestVerdict verify_digest(const Secrets& secrets, const DigestFields& fields);

// Checks an AKAv1 response against the RES that is known to answer its nonce.
DigestVerdict verify_aka_digest(const AkaVector& answer, const DigestFields& fields);

}  // namespace imslint::ipsec
