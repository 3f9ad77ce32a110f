#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>

#include "base/time.h"

namespace imslint::net {

// "Nothing is waiting", where a frame number or a place in the order of sending is expected.
constexpr std::uint64_t kNever = std::numeric_limits<std::uint64_t>::max();

// Capture time that never runs backwards, for time-outs.
class Clock {
 public:
  Micros now() const { return now_; }

  // Returns how far `time` lies behind the latest frame.
  Micros advance(Micros time) {
    const Micros behind = now_ - shift_ - time;
    // A small step is the skew between capture points; a large one is a clock that was set.
    if (behind > kLargestSkew) shift_ = std::min(now_ - time, kLargestShift);
    now_ = std::max(now_, time + shift_);
    return behind;
  }

 private:
  static constexpr Micros kLargestSkew = 60 * kSecond;
  static constexpr Micros kLargestShift = 16 * kLatestTime;

  Micros now_ = 0;
  Micros shift_ = 0;
};

}  // namespace imslint::net
