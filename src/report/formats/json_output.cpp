#include "report/formats/json_output.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "base/byte_scan.h"
#include "report/formats/labels.h"

namespace imslint::report {

void JsonOutput::string(std::string_view text) {
  out_.write('"');
  for (;;) {
    const std::size_t plain =
        plain_length(text, [](auto c) { return (c == '"') | (c == '\\') | (c == '<') | (c < ' '); });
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
  if (dating_of(time.micros) == Dating::none) return raw("null");
  const Micros micros = std::max<Micros>(time.micros, 0);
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
