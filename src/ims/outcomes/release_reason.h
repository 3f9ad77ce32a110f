#pragma once

#include <cstdint>
#include <string_view>

#include "sip/message.h"

// The Reason header (RFC 3326). RELEASE_CAUSE is of TS 24.229 7.2A.18.11.
namespace imslint::ims {

// Whether any Reason has a cause other than those that a user's own action gives.
bool is_abnormal_release(const sip::Message& message);

bool has_reason(const sip::Message& message, std::string_view protocol, std::uint64_t cause);

// Whether the text of a Reason or a Warning, or the reason phrase, holds this, in any letter case.
bool reason_mentions(const sip::Message& message, std::string_view text);

}  // namespace imslint::ims
