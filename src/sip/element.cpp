#include "sip/element.h"

#include "base/byte_scan.h"
#include "base/text.h"
#include "sip/char_class.h"
#include "sip/params.h"

namespace imslint::sip {
namespace {

constexpr std::uint64_t kMaxCSeq = 0x7FFFFFFF;  // RFC 3261 8.1.1.5
constexpr std::uint64_t kMaxNumber = 0xFFFFFFFF;
constexpr std::string_view kOpenQuote = "a quoted string is not closed";

bool is_number(std::string_view text, std::uint64_t limit) {
  return parse_number(text).value_or(limit + 1) <= limit;
}

// `params` is what follows the first separator.
std::string_view params_error(std::string_view params, char separator) {
  const char* at = params.data();
  const char* const end = at + params.size();
  const auto skip_spaces = [&] {
    while (at != end && is_space(*at)) ++at;
  };
  while (true) {
    skip_spaces();
    const char* const name = at;
    at = skip_class(at, end, kToken);
    if (at == name) return "a parameter has no name";
    skip_spaces();
    if (at != end && *at == '=') {
      ++at;
      skip_spaces();
      const char* const value = at;
      if (at != end && *at == '"') {
        const std::size_t length = skip_quoted({at, end}, 0);
        if (length == std::string_view::npos) return kOpenQuote;
        at += length;
      } else {
        at = skip_class(at, end, kGenValue);
      }
      if (at == value) return "a parameter's value is neither a token nor quoted";
      skip_spaces();
    }
    if (at == end) return {};
    if (*at++ != separator) return "a parameter holds a character that needs quotes";
  }
}

// Splits at the first semicolon and checks what follows it.
ParsedElement parse_with_params(std::string_view text) {
  const std::size_t semicolon = text.find(';');
  if (semicolon == std::string_view::npos) return {{text, text, {}}, {}, text};
  const std::string_view params = text.substr(semicolon + 1);
  return {{text, trim(text.substr(0, semicolon)), params}, params_error(params, ';'), text};
}

bool is_display_name(std::string_view name) {
  if (name.starts_with('"')) return skip_quoted(name, 0) == name.size();
  for (auto word = take_word(name); !word.empty(); word = take_word(name)) {
    if (!is_token(word)) return false;
  }
  return true;
}

ParsedElement parse_addr_spec(HeaderId id, std::string_view text) {
  // These two have no header parameters, so a semicolon belongs to the URI (RFC 3325 9).
  const bool whole = id == HeaderId::p_asserted_identity || id == HeaderId::p_preferred_identity;
  ParsedElement parsed = whole ? ParsedElement{{text, text, {}}, {}, text} : parse_with_params(text);
  const std::string_view uri = parsed.element.value;
  if (id == HeaderId::contact && text == "*") return parsed;
  if (!is_valid_uri(uri)) return {parsed.element, Defect::kInvalidUri, uri};
  if (header_info(id).grammar == Grammar::name_addr || uri.find('?') != std::string_view::npos) {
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
  if (rest.starts_with(';')) {
    parsed.element.params = rest.substr(1);
    parsed.error = params_error(parsed.element.params, ';');
  } else if (!rest.empty()) {
    parsed.error = "text follows the URI";
  }
  if (!is_display_name(trim(text.substr(0, open)))) parsed.error = "the display name needs quotes";
  if (parsed.error.empty() && !is_valid_uri(uri)) return {parsed.element, Defect::kInvalidUri, uri};
  return parsed;
}

ParsedElement parse_credentials(std::string_view text) {
  std::string_view params = text;
  const std::string_view scheme = take_word(params);
  return {
      {text, scheme, params}, is_token(scheme) ? params_error(params, ',') : "the scheme is no token", text};
}

bool is_via(std::string_view value) {
  const Via via = split_via(value);
  const HostPort place = split_host_port(via.sent_by);
  return is_token(via.protocol) && is_token(via.version) && is_token(via.transport) &&
         is_valid_host(place.host) &&
         (place.port.empty() ? !via.sent_by.ends_with(':') : is_number(place.port, 65535));
}

bool is_media_type(std::string_view value) {
  return is_token(trim(take_until(value, '/'))) && is_token(trim(value));
}

bool is_call_id(std::string_view text) {
  if (text.ends_with('@')) return false;
  const std::string_view local = take_until(text, '@');
  return !local.empty() && all_in(local, kWord) && all_in(text, kWord);
}

bool is_cseq(std::string_view text) {
  return is_number(take_word(text), kMaxCSeq) && is_token(trim(text));
}

// "Sat, 13 Nov 2010 23:29:00 GMT"
bool is_date(std::string_view text) {
  constexpr std::string_view shape = "aaa, 00 aaa 0000 00:00:00 gmt";
  const auto fits = [](char c, char form) {
    return form == 'a' ? is_alpha(c) : form == '0' ? is_digit(c) : to_lower(c) == form;
  };
  return std::equal(text.begin(), text.end(), shape.begin(), shape.end(), fits);
}

bool is_warning(std::string_view text) {
  const std::string_view code = take_word(text);
  const std::string_view agent = take_word(text);
  text = trim(text);
  return code.size() == 3 && is_number(code, 999) && all_in(agent, kGenValue) && text.starts_with('"') &&
         skip_quoted(text, 0) == text.size();
}

ParsedElement require(ParsedElement parsed, bool holds, std::string_view error) {
  if (!holds) parsed.error = error;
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
  const ParsedElement whole{{text, text, {}}, {}, text};
  switch (header_info(id).grammar) {
    case Grammar::text:
      return whole;
    case Grammar::token: {
      const ParsedElement parsed = parse_with_params(text);
      return require(parsed, is_token(parsed.element.value), "the value is no token");
    }
    case Grammar::media_type: {
      const ParsedElement parsed = parse_with_params(text);
      return require(parsed, is_media_type(parsed.element.value), "the value is not type/subtype");
    }
    case Grammar::address:
    case Grammar::name_addr:
      return parse_address(id, text);
    case Grammar::via: {
      const ParsedElement parsed = parse_with_params(text);
      return require(parsed, is_via(parsed.element.value), "the value is not SIP/2.0/transport host[:port]");
    }
    case Grammar::number:
      return require(whole, is_number(text, id == HeaderId::max_forwards ? 255 : kMaxNumber),
                     "the value is no number in range");
    case Grammar::call_id:
      return require(whole, is_call_id(text), "the value is not word[@word]");
    case Grammar::cseq:
      return require(whole, is_cseq(text), "the value is not a number below 2^31 and a method");
    case Grammar::rack:
      return require(whole, is_number(take_word(text), kMaxNumber) && is_cseq(text),
                     "the value is not two numbers and a method");
    case Grammar::credentials:
      return parse_credentials(text);
    case Grammar::date:
      return require(whole, is_date(text), "the value is no RFC 1123 date in GMT");
    case Grammar::retry_after: {
      const std::string_view seconds = trim(text.substr(0, text.find_first_of("(;")));
      const std::size_t comment_end = text.find('(') < text.find(';') ? text.rfind(')') : 0;
      const std::string_view params = text.substr(std::min(text.find(';', comment_end), text.size()));
      return require({{text, seconds, params}, {}, text}, is_number(seconds, kMaxNumber),
                     "the delay is no number in range");
    }
    case Grammar::warning:
      return require(whole, is_warning(text),
                     "the value is not a three-digit code, an agent and quoted text");
  }
  return whole;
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
