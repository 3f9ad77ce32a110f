#pragma once

#include <cstdint>
#include <cstring>
#include <string_view>

// 64-bit hashes that stand in for short texts in caches. They are the same in every run.
namespace imslint {

[[gnu::always_inline]] inline std::uint64_t mix(std::uint64_t hash, std::uint64_t word) {
  __extension__ using Wide = unsigned __int128;
  const Wide product = static_cast<Wide>(hash ^ word ^ 0xA0761D6478BD642FU) * 0xE7037ED1A0B428DBU;
  return static_cast<std::uint64_t>(product) ^ static_cast<std::uint64_t>(product >> 64);
}

inline std::uint64_t fingerprint(std::string_view text, std::uint64_t hash = 0) {
  const auto word_at = [&](std::size_t at) {
    std::uint64_t word;
    std::memcpy(&word, text.data() + at, sizeof word);
    return word;
  };
  hash = mix(hash, text.size());
  if (text.size() < 8) {
    std::uint64_t word = 0;
    for (const char c : text) word = word << 8 | static_cast<unsigned char>(c);
    return mix(hash, word);
  }
  // Two chains, as each multiplication waits for the one before.
  std::uint64_t other = ~hash;
  std::size_t at = 0;
  for (; at + 16 < text.size(); at += 16) {
    hash = mix(hash, word_at(at));
    other = mix(other, word_at(at + 8));
  }
  if (at + 8 < text.size()) hash = mix(hash, word_at(at));
  return mix(hash, mix(other, word_at(text.size() - 8)));
}

}  // namespace imslint
