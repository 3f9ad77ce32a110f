#pragma once

namespace imslint::wireshark {

// Each starts its library on the first call: silent, with no name resolution, and with none of the user's
// Wireshark preferences or plugins.
void start_wiretap();
bool start_epan();

}  // namespace imslint::wireshark
