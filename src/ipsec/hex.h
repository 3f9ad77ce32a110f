#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/bytes.h"
#include "ipsec/crypto.h"

namespace imslint::ipsec {

std::string to_hex(Bytes bytes);

// Whole bytes in either letter case, with or without "0x", and with or without colons, dashes or spaces.
std::optional<std::string> from_hex(std::string_view text);

// Nothing unless there are exactly 16 bytes.
std::optional<Block> to_block(std::string_view bytes);
std::optional<Block> block_from_hex(std::string_view text);

}  // namespace imslint::ipsec
