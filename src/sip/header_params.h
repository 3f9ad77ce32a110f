#pragma once

#include <string_view>

#include "sip/header_id.h"

namespace imslint::sip {

struct ParamError {
  std::string_view cause;    // empty if the parameters keep to the grammar
  std::string_view culprit;  // set if one parameter alone is at fault
};

// Checks what follows the first semicolon of a value of the header `id`. A parameter that the header defines
// must have its own form and appear once, though the ABNF would also take it for a generic one.
ParamError check_params(HeaderId id, std::string_view params);

// The same for the comma-separated parameters of Digest (RFC 3261 25.1, RFC 3310 3.4).
ParamError check_digest_params(std::string_view params);

}  // namespace imslint::sip
