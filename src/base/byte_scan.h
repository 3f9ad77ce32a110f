#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <string_view>

namespace imslint {

// The length of the start of `text` that has no byte for which `is_special` holds. `is_special` is also given
// eight bytes at once, as a vector, so it must join its comparisons with "|".
[[gnu::always_inline]] inline std::size_t plain_length(std::string_view text, auto is_special) {
  using Block = std::uint8_t __attribute__((vector_size(8)));
  const auto specials_at = [&](std::size_t at) {
    Block block;
    std::memcpy(&block, text.data() + at, sizeof block);
    return __builtin_bit_cast(std::uint64_t, is_special(block));
  };
  const auto first_of = [](std::uint64_t specials) {
    constexpr bool kLittle = std::endian::native == std::endian::little;
    return static_cast<std::size_t>(kLittle ? std::countr_zero(specials) : std::countl_zero(specials)) / 8;
  };
  std::size_t length = 0;
  if (text.size() < sizeof(Block)) {
    while (length < text.size() && is_special(static_cast<std::uint8_t>(text[length])) == 0) ++length;
    return length;
  }
  const std::size_t last = text.size() - sizeof(Block);
  for (; length < last; length += sizeof(Block)) {
    if (const std::uint64_t specials = specials_at(length)) return length + first_of(specials);
  }
  return last + first_of(specials_at(last));
}

// The position of `wanted`, else the size. For texts too short to repay a call of memchr.
[[gnu::always_inline]] inline std::size_t length_before(std::string_view text, char wanted) {
  return plain_length(text, [wanted](auto c) { return c == static_cast<std::uint8_t>(wanted); });
}

}  // namespace imslint
