#include "body/sdp_syntax.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/byte_scan.h"
#include "base/text.h"

namespace imslint::body {
namespace {

// RFC 4566 5: the line types of each section in their order.
constexpr std::string_view kSessionOrder = "vosiuepcbtrzka";
constexpr std::string_view kMediaOrder = "micbka";
constexpr std::string_view kSessionRepeats = "epbtra";
constexpr std::string_view kMediaRepeats = "cba";
constexpr std::string_view kMandatory = "vost";

[[gnu::always_inline]] inline bool holds(std::string_view set, char c) {
  return length_before(set, c) < set.size();
}

bool is_sdp_token(std::string_view text) {
  const auto is_token_char = [](char c) {
    return is_alpha(c) || c == '-' || (c > ' ' && c < 127 && !holds("\"(),/:;<=>?@[\\]", c));
  };
  return !text.empty() && std::ranges::all_of(text, is_token_char);
}

// Session ids and versions may be longer than any integer type.
bool is_digits(std::string_view text) {
  return !text.empty() && std::ranges::all_of(text, is_digit);
}

bool is_connection(std::string_view value) {
  const std::string_view network = take_word(value);
  const std::string_view family = take_word(value);
  return is_sdp_token(network) && is_sdp_token(family) && !take_word(value).empty() && trim(value).empty();
}

bool is_origin(std::string_view value) {
  return !take_word(value).empty() && is_digits(take_word(value)) && is_digits(take_word(value)) &&
         is_connection(value);
}

bool is_timing(std::string_view value) {
  const std::string_view start = take_word(value);
  return is_digits(start) && is_digits(trim(value));
}

bool is_bandwidth(std::string_view value) {
  return is_sdp_token(take_until(value, ':')) && is_digits(trim(value));
}

bool is_media(std::string_view value) {
  if (!is_sdp_token(take_word(value))) return false;
  std::string_view ports = take_word(value);
  const bool has_count = holds(ports, '/');
  if (!is_digits(take_until(ports, '/')) || (has_count && !is_digits(ports))) return false;
  // The protocol, then at least one format.
  return !take_word(value).empty() && !take_word(value).empty();
}

// What a line of this type should hold, if `value` is not that.
const char* expected_form(char type, std::string_view value) {
  switch (type) {
    case 'v':
      return trim(value) == "0" ? nullptr : "version 0";
    case 'o':
      return is_origin(value)
                 ? nullptr
                 : "a user name, a numeric id and version, network and address types and an address";
    case 'c':
      return is_connection(value) ? nullptr : "a network type, an address type and an address";
    case 'b':
      return is_bandwidth(value) ? nullptr : "a bandwidth type, a colon and a number";
    case 't':
      return is_timing(value) ? nullptr : "a start time and a stop time";
    case 'm':
      return is_media(value) ? nullptr : "a media type, a port, a protocol and at least one format";
    case 'a':
      return is_sdp_token(trim(take_until(value, ':'))) ? nullptr : "an attribute name";
    default:
      return value.empty() ? "a value" : nullptr;
  }
}

// Why a line of `type` cannot follow one of `previous`, or nothing.
std::string order_error(char previous, char type, bool in_media) {
  if (type == 'm') return {};
  const std::string_view order = in_media ? kMediaOrder : kSessionOrder;
  if (!holds(order, type)) return fmt::format("{}= is not allowed in a media description", type);
  if (type == previous) {
    if (holds(in_media ? kMediaRepeats : kSessionRepeats, type)) return {};
    return fmt::format("{}= is repeated", type);
  }
  // Time descriptions repeat as a group, which RFC 8866 lets end in z=.
  if (previous == '\0' || (type == 't' && holds("rz", previous))) return {};
  if (length_before(order, type) > length_before(order, previous)) return {};
  return fmt::format("{}= must come before {}=", type, previous);
}

}  // namespace

std::string sdp_error(std::string_view sdp) {
  char previous = '\0';
  bool in_media = false;
  unsigned mandatory_seen = 0;
  // Blank lines at the end are padding.
  const std::size_t padding = sdp.size() - (sdp.find_last_not_of(" \t\r\n") + 1);
  for (int number = 1; sdp.size() > padding; ++number) {
    std::string_view line = take_until(sdp, '\n');
    if (line.ends_with('\r')) line.remove_suffix(1);
    if (line.size() < 2 || line[1] != '=' || !is_alpha(line[0])) {
      return fmt::format("line {} is not of the form <type>=<value>", number);
    }
    if (plain_length(line, [](auto c) { return (c == '\0') | (c == '\r'); }) < line.size())
      return fmt::format("line {} holds a NUL or a lone CR", number);
    const char type = line[0];
    if (type != 'm' && !holds(kSessionOrder, type)) {
      return fmt::format("line {}: {}= is no SDP line type", number, type);
    }
    if (const std::string error = order_error(previous, type, in_media); !error.empty()) {
      return fmt::format("line {}: {}", number, error);
    }
    if (const char* form = expected_form(type, line.substr(2))) {
      return fmt::format("line {}: {}= must hold {}", number, type, form);
    }
    if (holds(kMandatory, type)) mandatory_seen |= 1U << length_before(kMandatory, type);
    in_media = in_media || type == 'm';
    previous = type;
  }
  for (std::size_t i = 0; i < kMandatory.size(); ++i) {
    if ((mandatory_seen >> i & 1U) == 0) return fmt::format("there is no {}= line", kMandatory[i]);
  }
  return {};
}

}  // namespace imslint::body
