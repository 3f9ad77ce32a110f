#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <unordered_map>

#include "net/clock.h"
#include "net/packet.h"

namespace imslint::net {

// Finds the packets that an SA numbered and the capture lacks. Only SAs that carry UDP count, as TCP shows
// its own gaps.
class EspSequences {
 public:
  static constexpr Micros kTimeout = 3 * kSecond;
  static constexpr std::size_t kMaxAssociations = 100'000;
  static constexpr std::size_t kMaxSkips = 4096;

  struct Skip {
    std::uint64_t frame = 0;  // the first after the skipped numbers
    Address source, destination;
    std::uint32_t spi = 0;
    std::uint32_t first = 0, count = 0;
    Micros since = 0;
  };

  // The payload of `packet` starts with the ESP header.
  void add(const Packet& packet, bool carries_udp, Micros now);

  std::uint64_t waiting_since() const { return skips_.empty() ? kNever : skips_.front().frame; }
  // The next skip that no late packet has filled in time. `force` does not wait for the oldest.
  std::optional<Skip> take_overdue(Micros now, bool force);

 private:
  struct Window {
    std::uint32_t highest = 0;
    std::uint64_t seen = 0;  // bit n: highest - n
    Micros advanced = 0;
    bool carries_udp = false;
  };

  bool is_filled(const Skip& skip) const;

  std::unordered_map<std::uint64_t, Window> windows_;
  std::deque<Skip> skips_;
};

}  // namespace imslint::net
