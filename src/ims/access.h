#pragma once

#include <string_view>

#include "sip/message.h"

// What P-Access-Network-Info says (TS 24.229 7.2A.4). Each is empty if the message does not say it.
namespace imslint::ims {

// "NR", "E-UTRAN", "UTRAN", "GERAN" or "WLAN", whatever the duplex mode; any other type as it is written.
std::string_view access_named_by(const sip::Message& message);
std::string_view cell_named_by(const sip::Message& message);

}  // namespace imslint::ims
