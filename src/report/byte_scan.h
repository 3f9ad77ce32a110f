#pragma once

#include <cstdint>
#include <cstring>
#include <string_view>

namespace imslint::report {

// The length of the start of `text` that has no byte for which `is_special` holds. Every string of a report
// is searched so, nearly always in vain, so `is_special` is also given eight bytes at once, as a vector.
[[gnu::always_inline]] inline std::size_t plain_length(std::string_view text, auto is_special) {
  using Block = std::uint8_t __attribute__((vector_size(8)));
  const auto is_plain_at = [&](std::size_t at) {
    Block block;
    std::memcpy(&block, text.data() + at, sizeof block);
    return __builtin_bit_cast(std::uint64_t, is_special(block)) == 0;
  };
  std::size_t length = 0;
  while (length + sizeof(Block) <= text.size() && is_plain_at(length)) length += sizeof(Block);
  const bool at_tail = length > 0 && length + sizeof(Block) > text.size();
  if (at_tail && is_plain_at(text.size() - sizeof(Block))) return text.size();
  while (length < text.size() && is_special(static_cast<std::uint8_t>(text[length])) == 0) ++length;
  return length;
}

}  // namespace imslint::report
