#pragma once

#include <string>

#include "ipsec/sa.h"

namespace imslint::keys {

// A line of Wireshark's esp_sa file, without its line ending. An SA that Wireshark cannot express becomes a
// comment, since one unknown name would make it refuse the file.
std::string format_esp_sa(const ipsec::SaId& id, const ipsec::SaKeys& keys);

}  // namespace imslint::keys
