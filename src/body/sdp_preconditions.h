#pragma once

#include <span>
#include <string_view>

#include "body/sdp.h"

// The status tables of RFC 3312 5.
namespace imslint::body {

// The rows that a line speaks of, such as "local send" and "local recv" for "local sendrecv".
std::span<const std::string_view> resources_of(const SdpPrecondition& line);

// A row, or a direction of media or of a precondition, as the other side sees it.
std::string_view sdp_mirrored(std::string_view text);

// A quick look that spares the parsing.
bool may_have_preconditions(std::string_view sdp);

// Whether `own` says that its sender lacks resources in its own access that it or `peer` has made mandatory,
// for a stream that both use. `peer` may be empty.
bool lacks_resources(const Sdp& own, const Sdp& peer);

}  // namespace imslint::body
