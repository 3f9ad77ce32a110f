#include "sip/element.h"

#include <algorithm>

#include "base/byte_scan.h"
#include "base/text.h"
#include "sip/char_class.h"
#include "sip/header_params.h"
#include "sip/header_text.h"
#include "sip/header_values.h"
#include "sip/params.h"

namespace imslint::sip {
namespace {

void record(ParsedElement& parsed, const ParamError& error) {
  parsed.error = error.cause;
  if (!error.culprit.empty()) parsed.culprit = error.culprit;
}

// Takes `rest`, which follows the value, for its parameters.
void read_params(HeaderId id, std::string_view rest, ParsedElement& parsed) {
  if (rest.empty()) return;
  if (!rest.starts_with(';')) {
    parsed.error = "text follows the value";
    return;
  }
  parsed.element.params = rest.substr(1);
  if (header_info(id).has_params) {
    record(parsed, check_params(id, parsed.element.params));
  } else {
    parsed.error = "the header takes no parameters";
  }
}

// Splits at the first semicolon, if the header has parameters.
ParsedElement split_params(HeaderId id, std::string_view text) {
  const std::size_t end = header_info(id).has_params ? std::min(text.find(';'), text.size()) : text.size();
  ParsedElement parsed{{text, trim(text.substr(0, end)), {}}, {}, text};
  read_params(id, text.substr(end), parsed);
  return parsed;
}

bool is_display_name(std::string_view name) {
  if (name.starts_with('"')) return skip_quoted(name, 0) == name.size();
  for (auto word = take_word(name); !word.empty(); word = take_word(name)) {
    if (!is_token(word)) return false;
  }
  return true;
}

ParsedElement parse_addr_spec(HeaderId id, std::string_view text) {
  ParsedElement parsed = split_params(id, text);
  const std::string_view uri = parsed.element.value;
  if (id == HeaderId::contact && text == "*") return parsed;
  if (!is_valid_uri(uri)) return {parsed.element, Defect::kInvalidUri, uri};
  if (header_info(id).grammar != Grammar::address || uri.find('?') != std::string_view::npos) {
    parsed.error = "the URI must stand in angle brackets";
  }
  return parsed;
}

ParsedElement parse_address(HeaderId id, std::string_view text) {
  ParsedElement parsed{{text, {}, {}}, {}, text};
  const std::size_t name_end = text.starts_with('"') ? skip_quoted(text, 0) : 0;
  const std::size_t open = text.find('<', name_end);
  if (name_end == 0 && (open == std::string_view::npos || text.substr(0, open).find(';') < open)) {
    return parse_addr_spec(id, text);
  }
  if (open == std::string_view::npos) {
    parsed.error = name_end == std::string_view::npos ? kOpenQuote : "the URI must stand in angle brackets";
    return parsed;
  }
  const std::size_t close = text.find('>', open);
  if (close == std::string_view::npos) return {parsed.element, "an angle bracket is not closed", text};
  const std::string_view uri = text.substr(open + 1, close - open - 1);
  const std::string_view rest = trim(text.substr(close + 1));
  parsed.element.value = uri;
  read_params(id, rest, parsed);
  if (open > 0 && header_info(id).grammar == Grammar::bracketed_uri)
    return {parsed.element, "text precedes the URI", text};
  if (!is_display_name(trim(text.substr(0, open))))
    return {parsed.element, "the display name needs quotes", text};
  if (parsed.error.empty() && !is_valid_uri(uri)) return {parsed.element, Defect::kInvalidUri, uri};
  return parsed;
}

// Other schemes may have a token68 in place of parameters (RFC 8898 2.3), and are not checked.
ParsedElement parse_credentials(std::string_view text) {
  std::string_view params = text;
  const std::string_view scheme = take_word(params);
  ParsedElement parsed{{text, scheme, params}, {}, text};
  if (iequals(scheme, "Digest")) {
    record(parsed, check_digest_params(params));
  } else if (!is_token(scheme) || params.empty()) {
    parsed.error = "the value is not a scheme and its parameters";
  }
  return parsed;
}

// A comment may stand between the delay and the parameters.
ParsedElement parse_retry_after(std::string_view text) {
  const std::string_view rest = text.substr(std::min(text.find_first_of("(;"), text.size()));
  ParsedElement parsed{{text, trim(text.substr(0, text.size() - rest.size())), {}}, {}, text};
  const std::size_t comment = rest.starts_with('(') ? comment_length(rest) : 0;
  if (comment == std::string_view::npos) return {parsed.element, "a comment is not closed", text};
  read_params(HeaderId::retry_after, trim(rest.substr(comment)), parsed);
  return parsed;
}

// Whether `b` has each parameter of `a`, but for those that `is_exempt` names.
template <class Exempt>
bool holds_params(std::string_view a, std::string_view b, Exempt is_exempt) {
  if (has_too_many_params(a) || has_too_many_params(b)) return a == b;
  while (const auto param = take_param(a)) {
    if (is_exempt(param->name)) continue;
    const auto other = find_param(b, param->name);
    if (!other || !iequals(*other, unquote(param->value))) return false;
  }
  return true;
}

}  // namespace

ParsedElement parse_element(HeaderId id, std::string_view text) {
  const Grammar grammar = header_info(id).grammar;
  if (grammar == Grammar::address || grammar == Grammar::name_addr || grammar == Grammar::bracketed_uri)
    return parse_address(id, text);
  if (grammar == Grammar::credentials) return parse_credentials(text);
  ParsedElement parsed = grammar == Grammar::retry_after ? parse_retry_after(text) : split_params(id, text);
  if (grammar == Grammar::digest_params) record(parsed, check_digest_params(text));
  if (const std::string_view error = value_error(id, parsed.element.value); !error.empty())
    return {parsed.element, error, text};
  if (grammar == Grammar::content_id) parsed.element.value = text.substr(1, text.size() - 2);
  return parsed;
}

std::size_t list_item_length(std::string_view list) {
  std::size_t at = 0;
  std::size_t comma = list.find(',');
  while (comma != std::string_view::npos) {
    at += plain_length({list.data() + at, comma - at}, [](auto c) { return (c == '"') | (c == '<'); });
    if (at == comma) return comma;
    at = list[at] == '"' ? skip_quoted(list, at) : list.find('>', at);
    if (at > comma) comma = list.find(',', at);
  }
  return list.size();
}

std::string_view display_name(std::string_view address) {
  if (address.starts_with('"')) return unquote(address.substr(0, skip_quoted(address, 0)));
  const std::size_t open = address.find('<');
  return open == std::string_view::npos ? std::string_view{} : trim(address.substr(0, open));
}

Via split_via(std::string_view value) {
  Via via;
  via.protocol = trim(take_until(value, '/'));
  via.version = trim(take_until(value, '/'));
  via.transport = take_word(value);
  via.sent_by = trim(value);
  return via;
}

bool same_sent_by(std::string_view a, std::string_view b) {
  const HostPort x = split_host_port(a);
  const HostPort y = split_host_port(b);
  return same_host(x.host, y.host) && parse_number(x.port) == parse_number(y.port);
}

bool same_via(std::string_view a, std::string_view b) {
  const Via x = split_via(take_until(a, ';'));
  const Via y = split_via(take_until(b, ';'));
  // "keep" is filled in like "rport" (RFC 6223).
  const auto set_by_server = [](std::string_view name) {
    return iequals(name, "received") || iequals(name, "rport") || iequals(name, "keep");
  };
  return iequals(x.protocol, y.protocol) && x.version == y.version && iequals(x.transport, y.transport) &&
         same_sent_by(x.sent_by, y.sent_by) && holds_params(a, b, set_by_server) &&
         holds_params(b, a, set_by_server);
}

bool same_token_and_params(std::string_view a, std::string_view b) {
  const auto none = [](std::string_view) { return false; };
  return iequals(trim(take_until(a, ';')), trim(take_until(b, ';'))) && holds_params(a, b, none) &&
         holds_params(b, a, none);
}

}  // namespace imslint::sip
