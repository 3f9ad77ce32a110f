#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

// Tells SIP from other bytes. It is generous, because a malformed message must reach the parser.
namespace imslint::sip {

constexpr std::size_t kMaxStartLine = 8192;

enum class Opening : std::uint8_t { no, undecided, yes };

// Whether a message starts here, at a place where one is due: in a datagram, or after a message in a stream.
Opening opens_message(std::string_view text);

// Whether the text starts with a known method or SIP/2.0, and a space. Undecided for a part of those.
Opening opens_plainly(std::string_view text);

// Whether a whole datagram is a message.
bool is_message(std::string_view datagram);

// Whether text that may end anywhere, even in the start line, is the start of a message.
bool is_start_of_message(std::string_view text);

// Where a start line begins in `line` (which has no line ending) if other bytes may precede it, or npos. The
// tail of a start line is none.
std::size_t find_in_line(std::string_view line);

// Where the first message of `text` begins, if anything may precede it: a start line with a header after it.
// Otherwise npos, and `resume` is where to search again when the text has grown.
std::size_t find_message(std::string_view text, std::size_t& resume);

// The name if the line starts as a header does, else nothing.
std::string_view header_name_of(std::string_view line);

// Without the keep-alives and padding that may precede a message.
std::string_view skip_padding(std::string_view text);

}  // namespace imslint::sip
