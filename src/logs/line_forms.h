#pragma once

#include <cstddef>
#include <string_view>

#include "sip/header_id.h"

// What a line of a log looks like, taken alone.
namespace imslint::logs {

constexpr std::size_t kNowhere = std::string_view::npos;

inline bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != kNowhere;
}

// Where a start line begins, whatever stands before it and even if its end is missing; or kNowhere.
std::size_t find_start_line(std::string_view line);

// HeaderId::other unless the text starts as a header that we know.
sip::HeaderId known_header(std::string_view text);

// Stricter than the grammar, by which the tail of a broken URI would be a header too.
bool is_header(std::string_view text);

// Whether the text has a time, a tag or the prose of a logger, which no part of a header has.
bool is_loggers_own(std::string_view text);

}  // namespace imslint::logs
