#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "base/bytes.h"

// Hashes, HMAC and single AES blocks from OpenSSL.
namespace imslint::ipsec {

using Block = std::array<std::uint8_t, 16>;

enum class Hash : std::uint8_t { md5, sha1, sha256, sha384, sha512 };

// Hashes the key's two pad blocks once, so that a message costs no allocation and no look-up.
class Hmac {
 public:
  using Tag = std::array<std::uint8_t, 64>;  // a shorter hash fills its start

  static std::unique_ptr<Hmac> create(Hash hash, Bytes key);
  virtual ~Hmac() = default;
  virtual Tag sign(Bytes message, Bytes suffix) const = 0;
};

// `name` is OpenSSL's, such as "MD5".
std::string hex_digest(const char* name, std::string_view text);

Block aes_encrypt(const Block& key, const Block& plain);

}  // namespace imslint::ipsec
