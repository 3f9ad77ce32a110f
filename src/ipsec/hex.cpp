#include "ipsec/hex.h"

#include <algorithm>

#include "base/text.h"

namespace imslint::ipsec {

std::string to_hex(Bytes bytes) {
  constexpr std::string_view kDigits = "0123456789abcdef";
  std::string text;
  for (const std::uint8_t byte : bytes) {
    text += kDigits[byte >> 4];
    text += kDigits[byte & 15];
  }
  return text;
}

std::optional<std::string> from_hex(std::string_view text) {
  std::string bytes;
  bytes.reserve(text.size() / 2);
  while (!text.empty()) {
    if (is_space(text[0]) || text[0] == ':' || text[0] == '-') {
      text.remove_prefix(1);
      continue;
    }
    if (!istarts_with(text, "0x")) {
      if (text.size() < 2 || hex_value(text[0]) < 0 || hex_value(text[1]) < 0) return std::nullopt;
      bytes += static_cast<char>(hex_value(text[0]) * 16 + hex_value(text[1]));
    }
    text.remove_prefix(2);
  }
  return bytes;
}

std::optional<Block> to_block(std::string_view bytes) {
  Block block;
  if (bytes.size() != block.size()) return std::nullopt;
  std::copy(bytes.begin(), bytes.end(), block.begin());
  return block;
}

std::optional<Block> block_from_hex(std::string_view text) {
  return to_block(from_hex(text).value_or(""));
}

}  // namespace imslint::ipsec
