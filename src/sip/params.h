#pragma once

#include <optional>
#include <string_view>

namespace imslint::sip {

struct Param {
  std::string_view name;
  std::string_view value;  // with its quotes; empty for a flag
  bool has_value = false;
};

// Takes the next name[=value] from `rest`. White space around the separator and "=" is skipped, and a
// separator inside quotes is text.
std::optional<Param> take_param(std::string_view& rest, char separator = ';');

// Takes `rest` up to the next parameter of that name, in any letter case. Returns its value without quotes
// (empty for a flag), or nothing.
std::optional<std::string_view> take_named_param(std::string_view& rest, std::string_view name,
                                                 char separator = ';');

inline std::optional<std::string_view> find_param(std::string_view params, std::string_view name,
                                                  char separator = ';') {
  return take_named_param(params, name, separator);
}

// Matching two lists takes quadratic time, so one that is far longer than any in use must be spelled alike.
bool has_too_many_params(std::string_view params, char separator = ';');

std::string_view unquote(std::string_view text);

// The position after the quote that closes the one at `open`, or npos.
std::size_t skip_quoted(std::string_view text, std::size_t open);

}  // namespace imslint::sip
