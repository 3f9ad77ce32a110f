#pragma once

#include <optional>
#include <string_view>

#include "ipsec/aka.h"
#include "ipsec/sa.h"

// ESP keys from CK and IK (TS 33.203 Annex I).
namespace imslint::ipsec {

struct Suite {
  Cipher cipher = Cipher::null;
  Integrity integrity = Integrity::none;
  bool has_unique_salts = false;  // aes-gcm-us and aes-gmac-us

  unsigned salt_count() const { return has_unique_salts ? 4 : 1; }
  bool operator==(const Suite&) const = default;
};

// All that sec-agree can choose. The salt of aes-gcm and aes-gmac is the first of the unique ones.
constexpr Suite kSuites[] = {
    {Cipher::aes_cbc, Integrity::hmac_sha1},    {Cipher::null, Integrity::hmac_sha1},
    {Cipher::des3_cbc, Integrity::hmac_sha1},   {Cipher::aes_cbc, Integrity::hmac_md5},
    {Cipher::null, Integrity::hmac_md5},        {Cipher::des3_cbc, Integrity::hmac_md5},
    {Cipher::aes_cbc, Integrity::hmac_sha256},  {Cipher::null, Integrity::hmac_sha256},
    {Cipher::des3_cbc, Integrity::hmac_sha256}, {Cipher::aes_gcm, Integrity::none, true},
    {Cipher::aes_gmac, Integrity::none, true}};

// From the parameters of an ipsec-3gpp mechanism; `ealg` may be empty.
std::optional<Suite> parse_suite(std::string_view alg, std::string_view ealg);

// The bits that make an SA's salt unique.
constexpr unsigned kSaltTowardsUe = 1;
constexpr unsigned kSaltFromServerPort = 2;

SaKeys derive_sa_keys(const SessionKeys& session, Suite suite);
// `keys` with these bits of its salt flipped.
SaKeys with_salt_bits(SaKeys keys, unsigned bits);

}  // namespace imslint::ipsec
