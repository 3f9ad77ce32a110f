#pragma once

#include <cstdint>
#include <string>

namespace imslint {

// Microseconds, since 1970 UTC for a point in time. Readers clamp it to the years 1970 to 9999.
using Micros = std::int64_t;
constexpr Micros kSecond = 1'000'000;
constexpr Micros kLatestTime = 253'402'300'799 * kSecond;

// "2020-03-01T10:00:00.000000Z"
std::string format_time(Micros time);

}  // namespace imslint
