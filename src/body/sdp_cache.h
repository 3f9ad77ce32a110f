#pragma once

#include <memory>
#include <string_view>

#include "body/sdp.h"

namespace imslint::body {

// The view of a description. One is read as an offer, then beside its answer, and then as the sender's
// previous one, so each thread keeps those that it has read last. The strings point into a copy, which the
// result owns.
std::shared_ptr<const Sdp> read_sdp(std::string_view text);

}  // namespace imslint::body
