#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "sip/element_list.h"
#include "sip/header_id.h"

namespace imslint::body {
class XmlDocument;
}

namespace imslint::rules {

// What a selected value is. It decides which steps apply and how two values compare.
enum class Kind : std::uint8_t {
  token,
  exact,
  number,
  hex,
  uri,
  route,
  identity,
  host,
  sent_by,
  element,
  body,
  part,
  xml,
  // The parts of body::Sdp.
  session,
  stream,
  codec,
  precondition,
  origin,
  connection
};

struct Value {
  std::string_view text;
  Kind kind = Kind::token;
  sip::HeaderId header = sip::HeaderId::other;  // of an element
  // The sip::PackedElement, the body's sip::Message, the body::Part, the XML element or that part of the SDP.
  const void* detail = nullptr;
  const body::XmlDocument* document = nullptr;
};

// Of a value of Kind::element.
inline sip::Element element_of(const Value& value) {
  return static_cast<const sip::PackedElement*>(value.detail)->at(value.text.data());
}

// The comparisons that a row can ask for with "as".
std::optional<Kind> comparison_named(std::string_view name);

// Compares as `as` if given, else as the kind of `observed`.
bool same_value(const Value& observed, std::string_view expected, std::optional<Kind> as = std::nullopt);

// Hexadecimal if `as` says so, else decimal.
std::optional<std::uint64_t> number_as(std::optional<Kind> as, std::string_view text);

// `*` in the pattern stands for any text.
bool matches_pattern(std::string_view text, std::string_view pattern, bool ignore_case);

}  // namespace imslint::rules
