#pragma once

#include "wireshark/module_interface.h"

namespace imslint::extract {

// The fast path's tests for SIP, ESP in UDP and modem logs, in the form that the Wireshark module calls.
wireshark::Recogniser epan_recogniser();

}  // namespace imslint::extract
