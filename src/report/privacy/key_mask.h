#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace imslint::report {

// The keys in `text`, in order: ck and ik (TS 24.229 7.2A.1), SRTP inline keys (RFC 4568), key-mgmt data
// (RFC 4567), MIKEY bodies and SDP k= lines. It relies on no parser, as a malformed header leaks as well.
std::vector<std::string_view> find_keys(std::string_view text);

// `text` with "[masked]" for its keys, and for any piece of the `known` ones that stands without its name.
std::string mask_keys(std::string_view text, const std::vector<std::string_view>& known = {});

}  // namespace imslint::report
