#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace imslint::report {

// Valid UTF-8 whose only control characters are tab, CR and LF. Any other byte, and each byte of a character
// that steers a terminal or the direction of text, is spelt \xNN.
std::string printable(std::string_view bytes);
bool is_printable(std::string_view bytes);

// Line breaks and tabs, with the indentation that follows them, become one space.
std::string one_line(std::string_view text);

// In characters.
std::size_t text_width(std::string_view text);
// At most `width` characters, the last three being "..." if any were cut.
std::string shorten(std::string_view text, std::size_t width);

}  // namespace imslint::report
