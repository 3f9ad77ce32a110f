#include "ipsec/derivation.h"

#include "base/text.h"

namespace imslint::ipsec {
namespace {

// The key derivation function of TS 33.220 B.2, keyed with CK and IK.
std::string derive_key(const SessionKeys& session, char function_code, std::string_view label) {
  const std::string key = std::string(as_text(session.ck)).append(as_text(session.ik));
  const std::string input = function_code + std::string(label) + '\0' + static_cast<char>(label.size());
  return std::string(
      as_text(Hmac::create(Hash::sha256, as_bytes(key))->sign(as_bytes(input), {})).substr(0, 32));
}

}  // namespace

std::optional<Suite> parse_suite(std::string_view alg, std::string_view ealg) {
  if (iequals(ealg, "aes-gcm")) return Suite{Cipher::aes_gcm};
  if (iequals(alg, "aes-gmac")) return Suite{Cipher::aes_gmac};
  if (iequals(ealg, "aes-gcm-us")) return Suite{Cipher::aes_gcm, Integrity::none, true};
  if (iequals(alg, "aes-gmac-us")) return Suite{Cipher::aes_gmac, Integrity::none, true};
  Suite suite;
  if (iequals(alg, "hmac-md5-96")) suite.integrity = Integrity::hmac_md5;
  if (iequals(alg, "hmac-sha-1-96")) suite.integrity = Integrity::hmac_sha1;
  if (iequals(alg, "hmac-sha2-256-128")) suite.integrity = Integrity::hmac_sha256;
  if (iequals(ealg, "aes-cbc")) suite.cipher = Cipher::aes_cbc;
  if (iequals(ealg, "des-ede3-cbc")) suite.cipher = Cipher::des3_cbc;
  const bool knows_cipher = suite.cipher != Cipher::null || ealg.empty() || iequals(ealg, "null");
  if (suite.integrity == Integrity::none || !knows_cipher) return std::nullopt;
  return suite;
}

SaKeys derive_sa_keys(const SessionKeys& session, Suite suite) {
  const std::string ck(as_text(session.ck));
  const std::string ik(as_text(session.ik));
  SaKeys keys{suite.cipher, suite.integrity};
  keys.icv_size = keys.is_aead() || suite.integrity == Integrity::hmac_sha256 ? 16 : 12;

  if (suite.integrity == Integrity::hmac_md5) keys.integrity_key = ik;
  if (suite.integrity == Integrity::hmac_sha1) keys.integrity_key = ik + std::string(4, '\0');
  if (suite.integrity == Integrity::hmac_sha256)
    keys.integrity_key = derive_key(session, 0x5A, "HMAC-SHA2-256-128");

  if (suite.cipher == Cipher::aes_cbc) keys.cipher_key = ck;
  if (suite.cipher == Cipher::des3_cbc) keys.cipher_key = ck + ck.substr(0, 8);
  if (suite.cipher == Cipher::aes_gcm)
    keys.cipher_key = ck + derive_key(session, 0x59, "AES_GCM_SALT").substr(28);
  if (suite.cipher == Cipher::aes_gmac)
    keys.cipher_key = ik + derive_key(session, 0x58, "AES_GMAC_SALT").substr(28);
  return keys;
}

SaKeys with_salt_bits(SaKeys keys, unsigned bits) {
  if (bits != 0) keys.cipher_key.back() = static_cast<char>(keys.cipher_key.back() ^ static_cast<char>(bits));
  return keys;
}

}  // namespace imslint::ipsec
