#pragma once

#include <mutex>

namespace imslint::wireshark {

// The libraries keep global state, so every call into them holds this.
std::mutex& library_mutex();

// Each starts its library on the first call: silent, with no name resolution, and with none of the user's
// Wireshark preferences or plugins.
void start_wiretap();
bool start_epan();

}  // namespace imslint::wireshark
