#pragma once

#include <string>

#include "ipsec/sa.h"

namespace imslint::ipsec {

// A line of Wireshark's esp_sa file, without its line ending. An SA that Wireshark cannot express becomes a
// comment, since one unknown name would make it refuse the file.
std::string format_esp_sa(const SaId& id, const SaKeys& keys);

}  // namespace imslint::ipsec
