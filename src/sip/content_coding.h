#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "sip/message_parts.h"

namespace imslint::sip {

// Of all the codings of one body together.
constexpr std::size_t kMaxDecodedBytes = 256 << 10;

enum class Decoding : std::uint8_t { done, corrupt, unknown_coding, too_large };

// Undoes the `codings` of a Content-Encoding header (RFC 3261 20.12): gzip, deflate and identity. When it is
// done, `body` is the result, which it has appended to `storage`. That must have room for kMaxDecodedBytes
// more.
Decoding decode_body(std::span<const Element> codings, std::string_view& body, std::string& storage);

}  // namespace imslint::sip
