#pragma once

#include <string_view>

#include "sip/message_parts.h"
#include "sip/uri.h"

namespace imslint::sip {

struct ParsedElement {
  Element element;
  std::string_view error;  // empty if it keeps to the grammar
  std::string_view culprit;
};

// Splits and checks one value of the header `id` (RFC 3261 25.1).
ParsedElement parse_element(HeaderId id, std::string_view text);

// The length of the first item of a comma-separated list. Commas in quotes or angle brackets are text.
std::size_t list_item_length(std::string_view list);

// The display name of an address, without quotes.
std::string_view display_name(std::string_view address);

struct Via {
  std::string_view protocol, version, transport, sent_by;
};

// Splits the `value` of a Via element.
Via split_via(std::string_view value);

// The same hop. A server may add "received" and fill in "rport" (RFC 3261 18.2.1, RFC 3581).
bool same_via(std::string_view a, std::string_view b);
bool same_sent_by(std::string_view a, std::string_view b);

// The same `token;name=value...`, whatever the letter case and the order of parameters.
bool same_token_and_params(std::string_view a, std::string_view b);

}  // namespace imslint::sip
