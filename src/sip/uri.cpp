#include "sip/uri.h"

#include <algorithm>
#include <string>
#include <utility>

#include "base/address.h"
#include "base/text.h"
#include "sip/char_class.h"
#include "sip/params.h"

namespace imslint::sip {
namespace {

constexpr std::size_t kNone = std::string_view::npos;
// Comparing takes copies, so URIs longer than this must be spelled alike.
constexpr std::size_t kMaxComparedUri = 2048;

bool has_valid_escapes(std::string_view text) {
  for (std::size_t at = text.find('%'); at != kNone; at = text.find('%', at + 1)) {
    if (at + 2 >= text.size() || hex_value(text[at + 1]) < 0 || hex_value(text[at + 2]) < 0) return false;
  }
  return true;
}

bool is_ipv4(std::string_view host) {
  if (host.ends_with('.')) return false;
  for (int group = 0; group < 4; ++group) {
    if (parse_number(take_until(host, '.')).value_or(256) > 255) return false;
  }
  return host.empty();
}

// Of the text between the brackets. The rare form that ends in an IPv4 address is left to the system.
bool is_ipv6(std::string_view text) {
  if (text.find('.') != kNone) return Address::parse(text).value_or(Address()).is_v6();
  int groups = 0;
  bool has_gap = text.starts_with("::");
  std::size_t at = has_gap ? 2 : 0;
  while (at < text.size()) {
    const std::size_t start = at;
    while (at < text.size() && hex_value(text[at]) >= 0) ++at;
    if (at == start || at - start > 4) return false;
    ++groups;
    if (at == text.size()) break;
    if (text[at++] != ':' || at == text.size()) return false;
    if (text[at] != ':') continue;
    if (std::exchange(has_gap, true)) return false;
    ++at;
  }
  return has_gap ? groups < 8 : groups == 8;
}

// Each returns where the host that begins at `at` ends, or null if it is none.
const char* skip_ipv6_reference(const char* at, const char* end) {
  const char* const close = std::find(at, end, ']');
  return close != end && is_ipv6({at + 1, close}) ? close + 1 : nullptr;
}

const char* skip_host(const char* at, const char* end) {
  if (at != end && *at == '[') return skip_ipv6_reference(at, end);
  const char* const start = at;
  const char* label = nullptr;
  while (at != end && is_in(*at, kHostName)) {
    label = at;
    while (at != end && *at != '.' && is_in(*at, kHostName)) ++at;
    if (at == label || *label == '-' || at[-1] == '-') return nullptr;
    if (at != end && *at == '.') ++at;
  }
  return label && (is_alpha(*label) || is_ipv4({start, at})) ? at : nullptr;
}

bool are_uri_headers(std::string_view text) {
  if (text.empty() || text.ends_with('&') || !all_in(text, kUric)) return false;
  while (!text.empty()) {
    const std::size_t equals = take_until(text, '&').find('=');
    if (equals == 0 || equals == kNone) return false;
  }
  return true;
}

// What follows "sip:".
bool is_valid_sip_part(std::string_view text) {
  const char* at = text.data();
  const char* const end = at + text.size();
  if (const std::size_t user = text.find('@'); user != kNone) {
    if (user == 0 || !all_in({at, user}, kUser)) return false;
    at += user + 1;
  }
  at = skip_host(at, end);
  if (!at) return false;
  if (at != end && *at == ':') {
    const char* const port = ++at;
    while (at != end && is_digit(*at)) ++at;
    if (parse_number({port, at}).value_or(65536) > 65535) return false;
  }
  while (at != end && *at == ';') {
    const char* const param = ++at;
    while (at != end && *at != ';' && is_in(*at, kUriParam)) ++at;
    if (at == param || *param == '=' || std::find(param, at, '=') == at - 1) return false;
  }
  return at == end || (*at == '?' && are_uri_headers({at + 1, end}));
}

bool same_unescaped(std::string_view a, std::string_view b) {
  return iequals(a, b) || iequals(percent_decode(a), percent_decode(b));
}

// The digits of a telephone number without visual separators (RFC 3966 3).
std::string dialled_digits(std::string_view user) {
  std::string digits = lowercase(percent_decode(user.substr(0, user.find(';'))));
  std::erase_if(digits, [](char c) { return c == '-' || c == '.' || c == '(' || c == ')'; });
  return digits;
}

// Whether `b` agrees with each parameter of `a`. In a SIP URI only some must be in both.
bool params_agree(std::string_view a, std::string_view b, bool all_required, char separator = ';') {
  if (has_too_many_params(a, separator) || has_too_many_params(b, separator)) return a == b;
  while (const auto param = take_param(a, separator)) {
    if (const auto other = find_param(b, param->name, separator)) {
      if (!same_unescaped(param->value, *other)) return false;
      continue;
    }
    if (all_required) return false;
    for (const std::string_view name : {"user", "ttl", "method", "maddr", "transport"}) {
      if (iequals(param->name, name)) return false;
    }
  }
  return true;
}

bool same_user_at_host(const Uri& a, const Uri& b) {
  return (a.user == b.user || percent_decode(a.user) == percent_decode(b.user)) && same_host(a.host, b.host);
}

}  // namespace

HostPort split_host_port(std::string_view text) {
  const std::size_t colon = text.find(':', text.starts_with('[') ? text.find(']') : 0);
  if (colon == kNone) return {trim(text), {}};
  return {trim(text.substr(0, colon)), trim(text.substr(colon + 1))};
}

bool is_valid_host(std::string_view host) {
  return !host.empty() && skip_host(host.data(), host.data() + host.size()) == host.data() + host.size();
}

bool is_host_name(std::string_view host) {
  return !host.starts_with('[') && std::any_of(host.begin(), host.end(), is_alpha);
}

bool same_host(std::string_view a, std::string_view b) {
  if (iequals(a, b)) return true;
  if (a.find(':') == kNone) return false;
  const auto address = Address::parse(a);
  return address && address == Address::parse(b);
}

bool Uri::is_sip() const {
  return iequals(scheme, "sip") || iequals(scheme, "sips");
}

bool Uri::is_tel() const {
  return iequals(scheme, "tel");
}

std::optional<Uri> split_uri(std::string_view text) {
  const std::size_t colon = text.find(':');
  if (colon == kNone) return std::nullopt;
  Uri uri{text.substr(0, colon)};
  std::string_view rest = text.substr(colon + 1);
  if (uri.is_sip()) {
    if (rest.find('@') != kNone) uri.user = take_until(rest, '@');
    uri.params = take_until(rest, '?');
    uri.headers = rest;
    const HostPort place = split_host_port(take_until(uri.params, ';'));
    uri.host = place.host;
    uri.port = place.port;
  } else if (uri.is_tel()) {
    uri.user = take_until(rest, ';');
    uri.params = rest;
  } else {
    uri.user = rest;
  }
  return uri;
}

bool is_valid_uri(std::string_view text) {
  if (!has_valid_escapes(text)) return false;
  const Uri uri{take_until(text, ':')};
  if (uri.is_sip()) return is_valid_sip_part(text);
  if (text.empty() || !is_token(uri.scheme) || !is_alpha(uri.scheme.front())) return false;
  if (!uri.is_tel()) return all_in(text, kUric);
  return is_telephone_number(take_until(text, ';')) && all_in(text, kUric);
}

bool is_telephone_number(std::string_view number) {
  const bool is_global = number.starts_with('+');
  bool has_digit = false;
  for (std::size_t at = is_global ? 1 : 0; at < number.size(); ++at) {
    const char c = number[at];
    if (c == '-' || c == '.' || c == '(' || c == ')') continue;
    has_digit = true;
    if (is_digit(c)) continue;
    if (is_global) return false;
    if (number.substr(at, 3) == "%23" || iequals(number.substr(at, 3), "%2A")) {
      at += 2;
    } else if (hex_value(c) < 0 && c != '*' && c != '#') {
      return false;
    }
  }
  return has_digit;
}

bool same_uri(std::string_view a, std::string_view b) {
  if (a == b) return true;
  if (a.size() > kMaxComparedUri || b.size() > kMaxComparedUri) return false;
  const auto x = split_uri(a);
  const auto y = split_uri(b);
  if (!x || !y || !iequals(x->scheme, y->scheme)) return false;
  if (!x->is_sip() && !x->is_tel()) return same_unescaped(x->user, y->user);
  const bool same_place = x->is_tel()
                              ? dialled_digits(x->user) == dialled_digits(y->user)
                              : same_user_at_host(*x, *y) && parse_number(x->port) == parse_number(y->port);
  return same_place && params_agree(x->params, y->params, x->is_tel()) &&
         params_agree(y->params, x->params, x->is_tel()) && params_agree(x->headers, y->headers, true, '&') &&
         params_agree(y->headers, x->headers, true, '&');
}

bool same_identity(std::string_view a, std::string_view b) {
  if (a == b) return true;
  if (a.size() > kMaxComparedUri || b.size() > kMaxComparedUri) return false;
  const auto x = split_uri(a);
  const auto y = split_uri(b);
  if (!x || !y) return false;
  if (x->is_sip() && y->is_sip()) return same_user_at_host(*x, *y);
  if (!x->is_tel() && !y->is_tel()) return same_uri(a, b);
  return dialled_digits(x->user) == dialled_digits(y->user);
}

}  // namespace imslint::sip
