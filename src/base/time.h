#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace imslint {

// Microseconds, since 1970 UTC for a point in time. Readers clamp it to the years 1970 to 9999.
using Micros = std::int64_t;
constexpr Micros kSecond = 1'000'000;
constexpr Micros kLatestTime = 253'402'300'799 * kSecond;

constexpr Micros kDay = 86'400 * kSecond;

// What a text log leaves out is not made up. Such times lie in ranges of their own, after kLatestTime.
enum class Dating : std::uint8_t { full, without_year, without_date, none };
constexpr int kUnknownYear = 10'400;  // a leap year
constexpr Micros kUnknownDay = 4'000'000 * kDay;
constexpr Micros kNoTime = 5'000'000 * kDay;

constexpr Dating dating_of(Micros time) {
  if (time >= kUnknownDay) return time >= kNoTime ? Dating::none : Dating::without_date;
  return time >= kLatestTime + kSecond ? Dating::without_year : Dating::full;
}

// Nothing where the input does not show it.
constexpr std::optional<Micros> time_between(Micros start, Micros end) {
  if (dating_of(start) != dating_of(end) || dating_of(start) == Dating::none) return std::nullopt;
  return end - start;
}

// "2020-03-01T10:00:00.000000Z"; by its dating, "--03-01T10:00:00.000000Z", "10:00:00.000000Z" or nothing.
std::string format_time(Micros time);
// "10:00:00.000", or nothing.
std::string format_time_of_day(Micros time);

}  // namespace imslint
