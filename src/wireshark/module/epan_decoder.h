#pragma once

#include <memory>

#include "wireshark/module_interface.h"

namespace imslint::wireshark {

std::unique_ptr<Decoder> new_epan_decoder(const Recogniser& recogniser);

// Whether a decoder is relying on what the session remembers. The caller holds library_mutex().
bool is_session_leased();

}  // namespace imslint::wireshark
