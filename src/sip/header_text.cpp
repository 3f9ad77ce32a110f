#include "sip/header_text.h"

#include <bit>

#include "base/byte_scan.h"

namespace imslint::sip {
namespace {

// The bytes of the character that `text` begins with, or 0. As in the grammar, a stray continuation passes.
std::size_t utf8_length(std::string_view text) {
  const auto ones = [&](std::size_t at) {
    return static_cast<std::size_t>(std::countl_one(static_cast<std::uint8_t>(text[at])));
  };
  const std::size_t length = ones(0);
  if (length > 6 || length > text.size()) return 0;
  for (std::size_t at = 1; at < length; ++at) {
    if (ones(at) != 1) return 0;
  }
  return length;
}

}  // namespace

std::string_view character_error(std::string_view text, bool has_escapes) {
  const auto is_unusual = [](auto c) { return (c < ' ') | (c > '~'); };
  for (std::size_t at = plain_length(text, is_unusual); at < text.size();
       at += plain_length(text.substr(at), is_unusual)) {
    const std::string_view rest = text.substr(at);
    if (static_cast<std::uint8_t>(rest[0]) >= 0x80) {
      const std::size_t length = utf8_length(rest);
      if (length == 0) return "the text is not UTF-8";
      at += length;
      continue;
    }
    const bool is_white = rest[0] == '\t' || rest[0] == '\n' || rest.starts_with("\r\n");
    const bool is_escaped = has_escapes && at > 0 && text[at - 1] == '\\' && rest[0] != '\r';
    if (!is_white && !is_escaped) return "the text holds a control character";
    ++at;
  }
  return {};
}

std::size_t comment_length(std::string_view text) {
  std::size_t depth = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '\\') {
      ++at;
    } else if (text[at] == '(') {
      ++depth;
    } else if (text[at] == ')' && --depth == 0) {
      return at + 1;
    }
  }
  return std::string_view::npos;
}

}  // namespace imslint::sip
