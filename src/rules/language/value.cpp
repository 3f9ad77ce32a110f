#include "rules/language/value.h"

#include <charconv>

#include "base/text.h"
#include "sip/element.h"
#include "sip/params.h"
#include "sip/uri.h"

namespace imslint::rules {
namespace {

bool same_digits(std::string_view a, std::string_view b) {
  const auto significant = [](std::string_view digits) {
    while (digits.size() > 1 && digits.front() == '0') digits.remove_prefix(1);
    return digits;
  };
  return iequals(significant(a), significant(b));
}

// URIs are equivalent though one lacks a parameter, but a copied route must keep them all (RFC 3261 12.1).
bool keeps_parameters(std::string_view copy, std::string_view original) {
  const std::string_view kept = sip::split_uri(copy).value_or(sip::Uri{}).params;
  std::string_view wanted = sip::split_uri(original).value_or(sip::Uri{}).params;
  if (wanted == kept) return true;
  while (const auto param = sip::take_param(wanted)) {
    if (!sip::find_param(kept, param->name)) return false;
  }
  return true;
}

bool same_element(const Value& observed, std::string_view expected) {
  switch (sip::header_info(observed.header).grammar) {
    case sip::Grammar::via:
      return sip::same_via(observed.text, expected);
    case sip::Grammar::number:
      return same_digits(observed.text, expected);
    case sip::Grammar::call_id:
      return false;
    case sip::Grammar::address:
    case sip::Grammar::name_addr:
    case sip::Grammar::bracketed_uri:
      return sip::same_uri(element_of(observed).value,
                           sip::parse_element(observed.header, expected).element.value);
    default:
      return sip::same_token_and_params(observed.text, expected);
  }
}

}  // namespace

std::optional<Kind> comparison_named(std::string_view name) {
  constexpr std::pair<std::string_view, Kind> kNames[] = {
      {"token", Kind::token}, {"exact", Kind::exact},       {"number", Kind::number}, {"hex", Kind::hex},
      {"uri", Kind::uri},     {"identity", Kind::identity}, {"host", Kind::host},     {"route", Kind::route}};
  for (const auto& [known, kind] : kNames) {
    if (known == name) return kind;
  }
  return std::nullopt;
}

bool same_value(const Value& observed, std::string_view expected, std::optional<Kind> as) {
  if (observed.text == expected) return true;
  switch (as.value_or(observed.kind)) {
    case Kind::token:
    case Kind::codec:
    case Kind::precondition:
    case Kind::origin:
    case Kind::connection:
      return iequals(observed.text, expected);
    case Kind::number:
    case Kind::hex:
      return same_digits(observed.text, expected);
    case Kind::uri:
      return sip::same_uri(observed.text, expected);
    case Kind::route:
      return sip::same_uri(observed.text, expected) && keeps_parameters(observed.text, expected);
    case Kind::identity:
      return sip::same_identity(observed.text, expected);
    case Kind::host:
      return sip::same_host(observed.text, expected);
    case Kind::sent_by:
      return sip::same_sent_by(observed.text, expected);
    case Kind::element:
      return same_element(observed, expected);
    default:
      return false;
  }
}

std::optional<std::uint64_t> number_as(std::optional<Kind> as, std::string_view text) {
  if (as != Kind::hex) return parse_number(text);
  std::uint64_t number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number, 16);
  return error == std::errc() && end == text.end() ? std::optional(number) : std::nullopt;
}

bool matches_pattern(std::string_view text, std::string_view pattern, bool ignore_case) {
  std::size_t at = 0;
  std::size_t in_pattern = 0;
  std::size_t after_star = 0;
  std::size_t star_took_to = 0;
  while (at < text.size()) {
    if (in_pattern < pattern.size() && pattern[in_pattern] == '*') {
      after_star = ++in_pattern;
      if (after_star == pattern.size()) return true;
      star_took_to = at;
    } else if (in_pattern < pattern.size() &&
               (ignore_case ? to_lower(pattern[in_pattern]) == to_lower(text[at])
                            : pattern[in_pattern] == text[at])) {
      ++in_pattern;
      ++at;
    } else if (after_star > 0) {
      const char next = to_lower(pattern[after_star]);
      while (++star_took_to < text.size() && to_lower(text[star_took_to]) != next) continue;
      in_pattern = after_star;
      at = star_took_to;
    } else {
      return false;
    }
  }
  return pattern.find_first_not_of('*', in_pattern) == std::string_view::npos;
}

}  // namespace imslint::rules
