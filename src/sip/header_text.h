#pragma once

#include <string_view>

namespace imslint::sip {

inline constexpr std::string_view kOpenQuote = "a quoted string is not closed";

// Why `text` holds a byte that no header may (RFC 3261 25.1), or nothing. Quoted strings and comments can
// escape a control character, so pass `has_escapes` for a header that may have those.
std::string_view character_error(std::string_view text, bool has_escapes);

// The length of the comment that `text` begins with, which may hold others, or npos if it is not closed.
std::size_t comment_length(std::string_view text);

}  // namespace imslint::sip
