#include "ipsec/sa.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "base/text.h"

namespace imslint::ipsec {
namespace {

// The lowest or the highest address that the wildcards allow. A lone "*" is a whole octet or group.
std::optional<Address> fill_wildcards(std::string_view text, bool highest) {
  const bool is_v6 = text.find(':') != std::string_view::npos;
  std::string filled;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const bool alone = (i == 0 || text[i - 1] == ':') && (i + 1 == text.size() || text[i + 1] == ':');
    if (text[i] != '*') {
      filled += text[i];
    } else if (is_v6) {
      filled.append(alone ? 4 : 1, highest ? 'f' : '0');
    } else {
      filled += highest ? "255" : "0";
    }
  }
  return Address::parse(filled);
}

}  // namespace

std::string SaKeys::problem() const {
  const std::size_t size = cipher_key.size();
  const auto unless = [&](bool fits, std::string_view need) {
    return fits ? std::string() : fmt::format("the encryption key has {} bytes, but {}", size, need);
  };
  if (integrity != Integrity::none && integrity_key.empty()) return "the authentication key is missing";
  if (icv_size > (is_aead() ? 16 : 64) || (icv_size < 8 && (is_aead() || integrity != Integrity::none))) {
    return "the ICV length does not suit the algorithm";
  }
  switch (cipher) {
    case Cipher::null:
      return {};
    case Cipher::des_cbc:
      return unless(size == 8, "DES takes 8");
    case Cipher::des3_cbc:
      return unless(size == 24, "3DES takes 24");
    case Cipher::aes_cbc:
      return unless(size == 16 || size == 24 || size == 32, "AES-CBC takes 16, 24 or 32");
    default:
      return unless(size == 20 || size == 28 || size == 36, "this mode takes 20, 28 or 36, salt included");
  }
}

std::optional<AddressPattern> AddressPattern::parse(std::string_view text) {
  AddressPattern pattern;
  if (text == "*") return pattern;
  const bool has_prefix = text.find('/') != std::string_view::npos;
  const std::string_view host = take_until(text, '/');
  const auto lowest = fill_wildcards(host, false);
  const auto highest = host.find('*') == std::string_view::npos ? lowest : fill_wildcards(host, true);
  if (!lowest || !highest) return std::nullopt;
  const std::size_t size = lowest->bytes().size();
  const auto prefix = has_prefix ? parse_number(text) : size * 8;
  if (!prefix || *prefix > size * 8) return std::nullopt;
  for (std::size_t i = 0; i < size; ++i) {
    const std::size_t bits = std::clamp<std::size_t>(*prefix, i * 8, i * 8 + 8) - i * 8;
    pattern.mask_[i] =
        static_cast<std::uint8_t>(0xFF00U >> bits & ~(lowest->bytes()[i] ^ highest->bytes()[i]));
  }
  pattern.address_ = *lowest;
  pattern.is_exact_ = *lowest == *highest && *prefix == size * 8;
  return pattern;
}

bool AddressPattern::matches(const Address& address) const {
  if (address_.empty()) return true;
  if (address.bytes().size() != address_.bytes().size()) return false;
  for (std::size_t i = 0; i < address.bytes().size(); ++i) {
    if ((address.bytes()[i] ^ address_.bytes()[i]) & mask_[i]) return false;
  }
  return true;
}

std::optional<std::uint32_t> parse_u32(std::string_view text) {
  const bool is_hex = istarts_with(text, "0x");
  if (is_hex) text.remove_prefix(2);
  std::uint32_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value, is_hex ? 16 : 10);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return value;
}

}  // namespace imslint::ipsec
