#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// ASCII helpers that ignore the locale. Some run hundreds of times per message, hence the forced inlining.
namespace imslint {

constexpr bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

constexpr char to_lower(char c) {
  return c >= 'A' && c <= 'Z' ? static_cast<char>(c + ('a' - 'A')) : c;
}

constexpr bool is_alpha(char c) {
  return to_lower(c) >= 'a' && to_lower(c) <= 'z';
}

[[gnu::always_inline]] constexpr bool is_space(char c) {
  return static_cast<unsigned char>(c) <= ' ' && (c == ' ' || c == '\t' || c == '\r' || c == '\n');
}

// A table, as a branch on random digits is mispredicted.
inline constexpr auto kHexValues = [] {
  std::array<std::int8_t, 256> values{};
  values.fill(-1);
  for (std::int8_t value = 0; value < 16; ++value) {
    for (const char* digits : {"0123456789abcdef", "0123456789ABCDEF"})
      values[static_cast<unsigned char>(digits[value])] = value;
  }
  return values;
}();

// -1 for a character that is no hex digit.
constexpr int hex_value(char c) {
  return kHexValues[static_cast<unsigned char>(c)];
}

[[gnu::always_inline]] constexpr bool iequals(std::string_view a, std::string_view b) {
  if (a.size() != b.size()) return false;
  for (std::size_t i = 0; i < a.size(); ++i) {
    if (a[i] != b[i] && to_lower(a[i]) != to_lower(b[i])) return false;
  }
  return true;
}

constexpr bool istarts_with(std::string_view text, std::string_view prefix) {
  return iequals(text.substr(0, prefix.size()), prefix);
}

[[gnu::always_inline]] constexpr std::string_view trim(std::string_view text) {
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  return text;
}

// Returns the text before the first `separator` and leaves what follows it in `rest`.
[[gnu::always_inline]] constexpr std::string_view take_until(std::string_view& rest, char separator) {
  const char* found =
      rest.empty() ? nullptr : std::char_traits<char>::find(rest.data(), rest.size(), separator);
  const std::string_view taken(rest.data(),
                               found ? static_cast<std::size_t>(found - rest.data()) : rest.size());
  rest.remove_prefix(found ? taken.size() + 1 : taken.size());
  return taken;
}

// Returns the next run of characters without white space, or nothing at the end.
[[gnu::always_inline]] constexpr std::string_view take_word(std::string_view& rest) {
  while (!rest.empty() && is_space(rest.front())) rest.remove_prefix(1);
  std::size_t length = 0;
  while (length < rest.size() && !is_space(rest[length])) ++length;
  const std::string_view word(rest.data(), length);
  rest.remove_prefix(length);
  return word;
}

// Decimal digits only; nothing on overflow.
constexpr std::optional<std::uint64_t> parse_number(std::string_view text) {
  if (text.empty()) return std::nullopt;
  std::uint64_t value = 0;
  for (const char c : text) {
    if (!is_digit(c) || value > (UINT64_MAX - 9) / 10) return std::nullopt;
    value = value * 10 + static_cast<std::uint64_t>(c - '0');
  }
  return value;
}

bool icontains(std::string_view text, std::string_view part);
std::string lowercase(std::string_view text);
std::string percent_decode(std::string_view text);
std::optional<std::string> base64_decode(std::string_view text);

// "; did you mean NAME?" for the candidate with the least edit distance, or nothing if there is none.
std::string suggest_nearest(std::string_view name, const std::vector<std::string_view>& candidates);

}  // namespace imslint
