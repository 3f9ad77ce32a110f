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

  bool operator==(const Suite&) const = default;
};

// All that sec-agree can choose.
constexpr Suite kSuites[] = {
    {Cipher::aes_cbc, Integrity::hmac_sha1},    {Cipher::null, Integrity::hmac_sha1},
    {Cipher::des3_cbc, Integrity::hmac_sha1},   {Cipher::aes_cbc, Integrity::hmac_md5},
    {Cipher::null, Integrity::hmac_md5},        {Cipher::des3_cbc, Integrity::hmac_md5},
    {Cipher::aes_cbc, Integrity::hmac_sha256},  {Cipher::null, Integrity::hmac_sha256},
    {Cipher::des3_cbc, Integrity::hmac_sha256}, {Cipher::aes_gcm, Integrity::none},
    {Cipher::aes_gmac, Integrity::none}};

// From the parameters of an ipsec-3gpp mechanism; `ealg` may be empty.
std::optional<Suite> parse_suite(std::string_view alg, std::string_view ealg);

SaKeys derive_sa_keys(const SessionKeys& session, Suite suite);

}  // namespace imslint::ipsec
