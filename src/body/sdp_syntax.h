#pragma once

#include <string>
#include <string_view>

namespace imslint::body {

// The first breach of the grammar of RFC 4566 9 (line form, mandatory lines, their order and fields), or
// nothing.
std::string sdp_error(std::string_view sdp);

}  // namespace imslint::body
