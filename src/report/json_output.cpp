#include "report/json_output.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "report/labels.h"

namespace imslint::report {
namespace {

bool needs_escape(char c) {
  return c == '"' || c == '\\' || c == '<' || static_cast<std::uint8_t>(c) < ' ';
}

// The same test on eight bytes at once.
bool any_needs_escape(const char* bytes) {
  constexpr std::uint64_t kOnes = 0x0101010101010101;
  std::uint64_t word = 0;
  std::memcpy(&word, bytes, sizeof word);
  const auto any_below = [](std::uint64_t eight, std::uint64_t limit) {
    return (eight - kOnes * limit) & ~eight;
  };
  const auto any_is = [&](std::uint64_t c) { return any_below(word ^ kOnes * c, 1); };
  return ((any_below(word, ' ') | any_is('"') | any_is('\\') | any_is('<')) & kOnes * 0x80) != 0;
}

std::size_t plain_length(std::string_view text) {
  std::size_t length = 0;
  while (length + 8 <= text.size() && !any_needs_escape(text.data() + length)) length += 8;
  while (length < text.size() && !needs_escape(text[length])) ++length;
  return length;
}

}  // namespace

void JsonOutput::string(std::string_view text) {
  out_.write('"');
  for (;;) {
    const std::size_t plain = plain_length(text);
    raw(text.substr(0, plain));
    if (plain == text.size()) break;
    switch (const char c = text[plain]) {
      case '"':
        raw("\\\"");
        break;
      case '\\':
        raw("\\\\");
        break;
      case '\r':
        raw("\\r");
        break;
      case '\n':
        raw("\\n");
        break;
      case '<':
        raw(in_html_ ? "\\u003c" : "<");
        break;
      default:
        raw(fmt::format("\\u{:04x}", static_cast<int>(c)));
    }
    text.remove_prefix(plain + 1);
  }
  out_.write('"');
}

void JsonOutput::scalar(std::uint64_t number) {
  char digits[20];
  raw({digits, std::to_chars(digits, digits + sizeof digits, number).ptr});
}

void JsonOutput::scalar(Instant time) {
  const Micros micros = std::clamp<Micros>(time.micros, 0, kLatestTime);
  if (std::exchange(second_, micros / kSecond) != micros / kSecond)
    time_ = fmt::format("\"{}\"", format_time(micros));
  auto digit = time_.rbegin() + 2;
  for (Micros fraction = micros % kSecond; *digit != '.'; fraction /= 10)
    *digit++ = static_cast<char>('0' + fraction % 10);
  raw(time_);
}

void JsonOutput::scalar(const Delay& delay) {
  raw(delay ? milliseconds(*delay) : "null");
}

void JsonOutput::scalar(Rate rate) {
  if (rate.whole == 0) return raw("null");
  raw(fmt::format("{:.4f}", static_cast<double>(rate.part) / static_cast<double>(rate.whole)));
}

}  // namespace imslint::report
