#include "sip/params.h"

#include <algorithm>

#include "base/byte_scan.h"
#include "base/text.h"

namespace imslint::sip {

std::size_t skip_quoted(std::string_view text, std::size_t open) {
  for (std::size_t at = text.find('"', open + 1); at != std::string_view::npos; at = text.find('"', at + 1)) {
    std::size_t backslashes = 0;
    while (text[at - 1 - backslashes] == '\\') ++backslashes;
    if (backslashes % 2 == 0) return at + 1;
  }
  return std::string_view::npos;
}

std::optional<Param> take_param(std::string_view& rest, char separator) {
  const char* at = rest.data();
  const char* const end = at + rest.size();
  while (at != end && (*at == separator || is_space(*at))) ++at;
  if (at == end) return std::nullopt;
  const char* const name = at;
  while (at != end && *at != separator && *at != '=') ++at;
  Param param{trim({name, at})};
  if (at != end && *at == '=') {
    const char* const value = ++at;
    while (at != end && is_space(*at)) ++at;
    if (at != end && *at == '"')
      at += std::min(skip_quoted({at, end}, 0), static_cast<std::size_t>(end - at));
    at += length_before({at, end}, separator);
    param.value = trim({value, at});
    param.has_value = true;
  }
  rest = {at, end};
  return param;
}

std::optional<std::string_view> take_named_param(std::string_view& rest, std::string_view name,
                                                 char separator) {
  const auto ends_or_quotes = [=](auto c) {
    return (c == static_cast<std::uint8_t>(separator)) | (c == '"');
  };
  while (!rest.empty()) {
    if (rest.front() == separator || is_space(rest.front())) {
      rest.remove_prefix(1);
      continue;
    }
    // Another parameter need not be taken apart, unless it has quotes.
    if (rest.size() < name.size() || !iequals({rest.data(), name.size()}, name)) {
      const std::size_t length = plain_length(rest, ends_or_quotes);
      if (length == rest.size()) break;
      if (rest[length] == separator) {
        rest.remove_prefix(length + 1);
        continue;
      }
    }
    const auto param = take_param(rest, separator);
    if (param && iequals(param->name, name)) return unquote(param->value);
  }
  return std::nullopt;
}

bool has_too_many_params(std::string_view params, char separator) {
  constexpr std::ptrdiff_t kMaxComparedParams = 64;
  return std::ssize(params) > kMaxComparedParams &&
         std::count(params.begin(), params.end(), separator) > kMaxComparedParams;
}

std::string_view unquote(std::string_view text) {
  const bool quoted = text.size() >= 2 && text.front() == '"' && text.back() == '"';
  return quoted ? text.substr(1, text.size() - 2) : text;
}

}  // namespace imslint::sip
