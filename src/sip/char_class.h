#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "base/text.h"

namespace imslint::sip {

// The character sets of RFC 3261 25.1. Each holds the letters and digits.
enum CharClass : std::uint8_t {
  kToken = 1,
  kWord = 2,
  kUser = 4,       // with the password and its colon
  kUriParam = 8,   // with the separators
  kUric = 16,      // of any URI
  kGenValue = 32,  // token or host
  kHostName = 64,
};

inline constexpr auto kCharClasses = [] {
  std::array<std::uint8_t, 256> classes{};
  const auto add = [&](CharClass which, std::string_view marks) {
    for (std::size_t c = 0; c < 128; ++c) {
      const char letter = static_cast<char>(c);
      if (is_alpha(letter) || is_digit(letter) || marks.find(letter) != std::string_view::npos)
        classes[c] |= which;
    }
  };
  add(kToken, "-.!%*_+`'~");
  add(kWord, "-.!%*_+`'~()<>:\\\"/[]?{}");
  add(kUser, "-_.!~*'()%&=+$,;?/:");
  add(kUriParam, "-_.!~*'()%[]/:&+$;=");
  add(kUric, "-_.!~*'()%;/?:@&=+$,[]");
  add(kGenValue, "-.!%*_+`'~[]:");
  add(kHostName, "-.");

  return classes;
}();

[[gnu::always_inline]] constexpr bool is_in(char c, CharClass which) {
  return (kCharClasses[static_cast<unsigned char>(c)] & which) != 0;
}

constexpr bool all_in(std::string_view text, CharClass which) {
  std::uint8_t common = which;
  for (const char c : text) common &= kCharClasses[static_cast<unsigned char>(c)];
  return common != 0;
}

// The first character from `at` on that is not in the class.
[[gnu::always_inline]] constexpr const char* skip_class(const char* at, const char* end, CharClass which) {
  while (at != end && is_in(*at, which)) ++at;
  return at;
}

constexpr bool is_token(std::string_view text) {
  return !text.empty() && all_in(text, kToken);
}

}  // namespace imslint::sip
