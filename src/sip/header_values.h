#pragma once

#include <cstdint>
#include <string_view>

#include "sip/header_id.h"

namespace imslint::sip {

bool is_digits(std::string_view text);
bool is_number_up_to(std::string_view text, std::uint64_t limit);

// Why `value`, which has no parameters, breaks the grammar of the header `id`, or nothing. Addresses and
// credentials have parts of their own, and are left to parse_element.
std::string_view value_error(HeaderId id, std::string_view value);

}  // namespace imslint::sip
