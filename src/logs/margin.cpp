#include "logs/margin.h"

#include <algorithm>

#include "base/text.h"

namespace imslint::logs {
namespace {

constexpr std::size_t kMaxIdDigits = 7;

std::string_view digits_from(std::string_view text, std::size_t at) {
  std::size_t end = at;
  while (end < text.size() && is_digit(text[end])) ++end;
  return text.substr(at, end - at);
}

std::size_t after_blanks(std::string_view text, std::size_t at) {
  while (at < text.size() && is_space(text[at])) ++at;
  return at;
}

// The parts of a time or date are joined to each other by one sign.
bool is_id(std::string_view text, std::size_t begin, std::size_t end) {
  const auto joins = [&](std::size_t sign, std::size_t digit) {
    return digit < text.size() && is_digit(text[digit]) && !is_space(text[sign]) && text[sign] != '(';
  };
  return end - begin <= kMaxIdDigits && !joins(begin - 1, begin - 2) && !joins(end, end + 1);
}

}  // namespace

std::optional<std::size_t> Margin::width_in(std::string_view line) const {
  if (line.starts_with(example)) return example.size();
  const std::size_t last = example.find_last_not_of(" \t") + 1;
  std::size_t at = 0;
  for (std::size_t i = after_blanks(example, 0); i < last; i = after_blanks(example, i)) {
    at = after_blanks(line, at);
    const std::string_view wanted = digits_from(example, i);
    if (wanted.empty()) {
      if (at == line.size() || line[at++] != example[i++]) return std::nullopt;
      continue;
    }
    const std::string_view found = digits_from(line, at);
    if (found.empty() || (has_ids && found != wanted && is_id(example, i, i + wanted.size())))
      return std::nullopt;
    i += wanted.size();
    at += found.size();
  }
  // Further blanks are the message's own.
  return std::min(after_blanks(line, at), at + example.size() - last);
}

}  // namespace imslint::logs
