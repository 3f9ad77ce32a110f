#include "report/privacy/printable.h"

#include <algorithm>
#include <cstdint>

#include "base/byte_scan.h"
#include "base/text.h"

namespace imslint::report {
namespace {

bool is_continuation(char byte) {
  return (static_cast<std::uint8_t>(byte) & 0xC0) == 0x80;
}

bool is_showable(char32_t code) {
  const auto within = [code](char32_t first, char32_t last) { return code >= first && code <= last; };
  const bool steers = code < 0xA0 || within(0x2028, 0x202E) || within(0x2066, 0x2069);
  const bool is_no_character = within(0xD800, 0xDFFF) || within(0xFFFE, 0xFFFF) || code > 0x10FFFF;
  return !steers && !is_no_character;
}

// The bytes of the first character of `text`, or 0 if it cannot be shown.
std::size_t printable_length(std::string_view text) {
  const auto lead = static_cast<std::uint8_t>(text.front());
  if (lead < 0x80) return (lead >= ' ' && lead != 0x7F) || is_space(text.front()) ? 1 : 0;
  if (lead < 0xC2 || lead > 0xF4) return 0;
  const std::size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  if (text.size() < length) return 0;
  char32_t code = lead & (0x7FU >> length);
  for (const char byte : text.substr(1, length - 1)) {
    if (!is_continuation(byte)) return 0;
    code = code << 6 | (static_cast<std::uint8_t>(byte) & 0x3FU);
  }
  const bool overlong = (length == 3 && code < 0x800) || (length == 4 && code < 0x10000);
  return !overlong && is_showable(code) ? length : 0;
}

}  // namespace

bool is_printable(std::string_view bytes) {
  for (;;) {
    bytes.remove_prefix(plain_length(bytes, [](auto c) { return (c < ' ') | (c > '~'); }));
    if (bytes.empty()) return true;
    const std::size_t length = printable_length(bytes);
    if (length == 0) return false;
    bytes.remove_prefix(length);
  }
}

std::string printable(std::string_view bytes) {
  constexpr std::string_view kDigits = "0123456789ABCDEF";
  std::string text;
  while (!bytes.empty()) {
    const std::size_t length = printable_length(bytes);
    const auto byte = static_cast<std::uint8_t>(bytes.front());
    if (length == 0) text += {'\\', 'x', kDigits[byte >> 4], kDigits[byte & 15]};
    text += bytes.substr(0, length);
    bytes.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return text;
}

std::string one_line(std::string_view text) {
  std::string line;
  bool in_break = false;
  for (const char c : text) {
    const bool breaks = is_space(c) && (c != ' ' || in_break);
    if (!breaks) line += c;
    if (breaks && !in_break) line += ' ';
    in_break = breaks;
  }
  return line;
}

std::size_t text_width(std::string_view text) {
  return text.size() - static_cast<std::size_t>(std::ranges::count_if(text, is_continuation));
}

std::string shorten(std::string_view text, std::size_t width) {
  if (text_width(text) <= width) return std::string(text);
  std::size_t end = 0;
  for (std::size_t count = 3; count < width; ++count) {
    while (is_continuation(text[++end])) continue;
  }
  return std::string(text.substr(0, end)) + "...";
}

}  // namespace imslint::report
