#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "base/address.h"

namespace imslint::ipsec {

enum class Cipher : std::uint8_t { null, des_cbc, des3_cbc, aes_cbc, aes_ctr, aes_gcm, aes_gmac };

// `none` with an ICV size above 0 skips an ICV that cannot be checked, unless the cipher checks it.
enum class Integrity : std::uint8_t { none, hmac_md5, hmac_sha1, hmac_sha256, hmac_sha384, hmac_sha512 };

// The algorithms and keys of one security association.
struct SaKeys {
  Cipher cipher = Cipher::null;
  Integrity integrity = Integrity::none;
  std::uint8_t icv_size = 0;
  std::string cipher_key;  // for CTR, GCM and GMAC it ends in the 4-byte salt
  std::string integrity_key;
  std::optional<std::uint32_t> sequence_high;  // with 64-bit sequence numbers (RFC 4303 2.2.1)

  bool is_aead() const { return cipher == Cipher::aes_gcm || cipher == Cipher::aes_gmac; }
  bool checks_integrity() const { return is_aead() || integrity != Integrity::none; }
  // Why these keys cannot be used, or nothing.
  std::string problem() const;
  bool operator==(const SaKeys&) const = default;
};

// One direction of ESP between two hosts.
struct SaId {
  Address source;
  Address destination;
  std::uint32_t spi = 0;

  std::size_t hash() const { return (source.hash() * 31 + destination.hash()) * 31 + spi; }
  auto operator<=>(const SaId&) const = default;
};

struct SaIdHash {
  std::size_t operator()(const SaId& id) const { return id.hash(); }
};

// An address, a prefix ("192.0.2.0/24"), an address with wildcards ("192.0.*.*"), or by default any.
class AddressPattern {
 public:
  static std::optional<AddressPattern> parse(std::string_view text);

  bool matches(const Address& address) const;
  // The only address that matches, or an empty one.
  Address exact() const { return is_exact_ ? address_ : Address(); }

 private:
  Address address_;
  std::array<std::uint8_t, 16> mask_{};
  bool is_exact_ = false;
};

// Keys from a key file, with the packets that they are for.
struct SaEntry {
  AddressPattern source;
  AddressPattern destination;
  std::uint32_t spi = 0;
  std::uint32_t spi_mask = UINT32_MAX;
  SaKeys keys;

  bool matches(const SaId& id) const {
    return ((id.spi ^ spi) & spi_mask) == 0 && source.matches(id.source) &&
           destination.matches(id.destination);
  }
};

// Decimal, or hexadecimal after "0x".
std::optional<std::uint32_t> parse_u32(std::string_view text);

}  // namespace imslint::ipsec
