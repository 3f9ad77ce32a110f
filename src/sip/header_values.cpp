#include "sip/header_values.h"

#include <algorithm>
#include <initializer_list>

#include "base/text.h"
#include "sip/char_class.h"
#include "sip/element.h"
#include "sip/header_text.h"
#include "sip/params.h"
#include "sip/uri.h"

namespace imslint::sip {
namespace {

constexpr std::uint64_t kMaxCSeq = 0x7FFFFFFF;  // RFC 3261 8.1.1.5
constexpr std::uint64_t kMaxNumber = 0xFFFFFFFF;

bool is_one_of(std::string_view text, std::initializer_list<std::string_view> words) {
  return std::ranges::any_of(words, [&](std::string_view word) { return iequals(text, word); });
}

bool all_pieces(std::string_view text, char separator, bool (*fits)(std::string_view)) {
  if (text.ends_with(separator)) return false;
  while (fits(take_until(text, separator))) {
    if (text.empty()) return true;
  }
  return false;
}

bool is_via(std::string_view value) {
  const Via via = split_via(value);
  const HostPort place = split_host_port(via.sent_by);
  return is_token(via.protocol) && is_token(via.version) && is_token(via.transport) &&
         is_valid_host(place.host) &&
         (place.port.empty() ? !via.sent_by.ends_with(':') : is_number_up_to(place.port, 65535));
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
  return is_number_up_to(take_word(text), kMaxCSeq) && is_token(trim(text));
}

bool is_date(std::string_view text) {
  constexpr std::string_view shape = "aaa, 00 aaa 0000 00:00:00 gmt";
  const auto fits = [](char c, char form) {
    return form == 'a' || (form == '0' ? is_digit(c) : to_lower(c) == form);
  };
  const auto at_most = [&](std::size_t at, std::uint64_t limit) {
    return is_number_up_to(text.substr(at, 2), limit);
  };
  return std::ranges::equal(text, shape, fits) &&
         is_one_of(text.substr(0, 3), {"Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"}) &&
         is_one_of(text.substr(8, 3),
                   {"Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"}) &&
         at_most(5, 31) && at_most(17, 23) && at_most(20, 59) && at_most(23, 59);
}

bool is_warning(std::string_view text) {
  const std::string_view code = take_word(text);
  const std::string_view agent = take_word(text);
  text = trim(text);
  return code.size() == 3 && is_digits(code) && all_in(agent, kGenValue) && text.starts_with('"') &&
         skip_quoted(text, 0) == text.size();
}

// Digits are allowed after the first subtag, as RFC 5646 has since added them.
bool is_language(std::string_view text) {
  const auto is_subtag = [](std::string_view tag) {
    return !tag.empty() && tag.size() <= 8 &&
           std::ranges::all_of(tag, [](char c) { return is_alpha(c) || is_digit(c); });
  };
  return all_pieces(text, '-', is_subtag) && std::ranges::all_of(text.substr(0, text.find('-')), is_alpha);
}

bool is_timestamp(std::string_view text) {
  const auto is_decimal = [](std::string_view number) {
    return std::ranges::all_of(take_until(number, '.'), is_digit) && std::ranges::all_of(number, is_digit);
  };
  const std::string_view time = take_word(text);
  return !time.starts_with('.') && is_decimal(time) && is_decimal(trim(text));
}

// A comment needs no space before or after it, as its parentheses may bring their own.
std::string_view products_error(std::string_view text) {
  const auto take_token = [&] {
    const std::string_view token(text.data(), skip_class(text.data(), text.data() + text.size(), kToken));
    text = trim(text.substr(token.size()));
    return !token.empty();
  };
  constexpr std::string_view kNoProduct = "the value is not name[/version] and (comment), between spaces";
  while (!text.empty()) {
    if (text.starts_with('(')) {
      const std::size_t length = comment_length(text);
      if (length == std::string_view::npos) return "a comment is not closed";
      text = trim(text.substr(length));
    } else if (!take_token()) {
      return kNoProduct;
    } else if (text.starts_with('/')) {
      text = trim(text.substr(1));
      if (!take_token()) return kNoProduct;
    }
  }
  return {};
}

// RFC 8262 3.2, with the msg-id of RFC 5322 3.6.4.
bool is_content_id(std::string_view text) {
  if (!text.starts_with('<') || !text.ends_with('>')) return false;
  std::string_view right = text.substr(1, text.size() - 2);
  return right.find_first_of("<> \t") == std::string_view::npos && !take_until(right, '@').empty() &&
         !right.empty();
}

// RFC 6050 4.1 and 4.4. MCPTT clients may escape the colons, as they would in a feature tag.
bool is_service_id(std::string_view text) {
  const std::string_view prefix = istarts_with(text, "urn%") ? "urn%3Aurn-7%3A" : "urn:urn-7:";
  const auto is_label = [](std::string_view label) { return !label.empty() && all_in(label, kHostName); };
  return istarts_with(text, prefix) && all_pieces(text.substr(prefix.size()), '.', is_label);
}

// RFC 7329 7.1.
bool is_session_id(std::string_view text) {
  return text.size() == 32 &&
         std::ranges::all_of(text, [](char c) { return hex_value(c) >= 0 && c == to_lower(c); });
}

// RFC 4412 3.1. TS 36.579-1 5.5.2 has a bare number as well.
bool is_resource_priority(std::string_view text) {
  return is_digits(text) || (std::ranges::count(text, '.') == 1 && all_pieces(text, '.', is_token));
}

// RFC 3841 10.
bool is_directive(std::string_view text) {
  return is_one_of(text, {"proxy", "redirect", "cancel", "no-cancel", "fork", "no-fork", "recurse",
                          "no-recurse", "parallel", "sequential", "queue", "no-queue"});
}

std::string_view unless(bool holds, std::string_view error) {
  return holds ? std::string_view() : error;
}

}  // namespace

bool is_digits(std::string_view text) {
  return !text.empty() && std::ranges::all_of(text, is_digit);
}

bool is_number_up_to(std::string_view text, std::uint64_t limit) {
  return parse_number(text).value_or(limit + 1) <= limit;
}

std::string_view value_error(HeaderId id, std::string_view value) {
  switch (header_info(id).grammar) {
    case Grammar::token:
      return unless(is_token(value), "the value is no token");
    case Grammar::media_type:
      return unless(is_media_type(value), "the value is not type/subtype");
    case Grammar::via:
      return unless(is_via(value), "the value is not SIP/2.0/transport host[:port]");
    case Grammar::number:
    case Grammar::seconds:
    case Grammar::retry_after:
      return unless(is_number_up_to(value, id == HeaderId::max_forwards ? 255 : kMaxNumber),
                    "the value is no number in range");
    case Grammar::call_id:
    case Grammar::dialog:
      return unless(is_call_id(value), "the value is not word[@word]");
    case Grammar::cseq:
      return unless(is_cseq(value), "the value is not a number below 2^31 and a method");
    case Grammar::rack:
      return unless(is_number_up_to(take_word(value), kMaxNumber) && is_cseq(value),
                    "the value is not two numbers and a method");
    case Grammar::date:
      return unless(is_date(value), "the value is no RFC 1123 date in GMT");
    case Grammar::warning:
      return unless(is_warning(value), "the value is not a three-digit code, an agent and quoted text");
    case Grammar::language:
      return unless(is_language(value) || (id == HeaderId::accept_language && value == "*"),
                    "the value is no language tag");
    case Grammar::mime_version:
      return unless(is_digits(take_until(value, '.')) && is_digits(value), "the value is not number.number");
    case Grammar::timestamp:
      return unless(is_timestamp(value), "the value is not a decimal time and perhaps a delay");
    case Grammar::products:
      return products_error(value);
    case Grammar::star:
      return unless(value == "*", "the value does not begin with *");
    case Grammar::boolean:
      return unless(is_one_of(value, {"true", "false"}), "the value is neither true nor false");
    case Grammar::event_type:
      return unless(all_pieces(value, '.', is_token), "the value is not tokens between dots");
    case Grammar::privacy:
      return unless(all_pieces(value, ';', [](std::string_view piece) { return is_token(trim(piece)); }),
                    "the value is not tokens between semicolons");
    case Grammar::directive:
      return unless(is_directive(value), "the value is no directive of RFC 3841");
    case Grammar::resource_priority:
      return unless(is_resource_priority(value), "the value is not namespace.priority");
    case Grammar::service_id:
      return unless(is_service_id(value), "the value is no service URN that begins with urn:urn-7:");
    case Grammar::session_id:
      return unless(is_session_id(value), "the value is not 32 hex digits in lower case");
    case Grammar::content_id:
      return unless(is_content_id(value), "the value is not <id@host>");
    default:
      return {};
  }
}

}  // namespace imslint::sip
