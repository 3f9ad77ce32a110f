#pragma once

#include <cstdint>
#include <string_view>

namespace imslint::fuzz {

// Each target defines this. No exception may leave it.
void run(std::string_view input);

// Stops the run, which makes libFuzzer keep the input.
void require(bool holds, const char* promise);

// Takes a byte from the front; 0 at the end.
std::uint8_t take_byte(std::string_view& input);

}  // namespace imslint::fuzz
