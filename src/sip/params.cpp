#include "sip/params.h"

#include <algorithm>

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
  std::size_t at = 0;
  while (at < rest.size() && (rest[at] == separator || is_space(rest[at]))) ++at;
  rest.remove_prefix(at);
  if (rest.empty()) return std::nullopt;
  for (at = 0; at < rest.size() && rest[at] != separator && rest[at] != '=';) ++at;
  Param param{trim(rest.substr(0, at))};
  if (at < rest.size() && rest[at] == '=') {
    const std::size_t start = ++at;
    while (at < rest.size() && is_space(rest[at])) ++at;
    if (at < rest.size() && rest[at] == '"') at = skip_quoted(rest, at);
    at = std::min(rest.find(separator, at), rest.size());
    param.value = trim(rest.substr(start, at - start));
    param.has_value = true;
  }
  rest.remove_prefix(at);
  return param;
}

std::optional<std::string_view> find_param(std::string_view params, std::string_view name, char separator) {
  while (const auto param = take_param(params, separator)) {
    if (iequals(param->name, name)) return unquote(param->value);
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
