#pragma once

#include <string_view>

#include "body/sms.h"

namespace imslint::wireshark {

// Decodes an RP message and its TPDU with libwireshark, which the first call loads. Any thread may call it.
body::SmsPdu decode_sms(std::string_view pdu);

}  // namespace imslint::wireshark
