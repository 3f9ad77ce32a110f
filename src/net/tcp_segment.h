#pragma once

#include <algorithm>
#include <cstdint>

#include "net/packet.h"

namespace imslint::net {

// Where and how some bytes of a stream were captured.
struct Arrival {
  std::uint64_t frame = 0;
  Micros time = 0;
  // The latest point at which they can have been sent: rank_of() a frame, or one less for "just before it".
  std::uint64_t rank = 0;
  std::uint32_t spi = 0;
  bool is_protected = false;
  bool pushed = false;
};

constexpr std::uint64_t rank_of(std::uint64_t frame) {
  return frame * 2;
}

struct TcpSegment {
  enum Flag : std::uint8_t { kFin = 1, kSyn = 2, kReset = 4, kPush = 8, kAck = 16 };

  // `packet` holds at least the fixed header.
  explicit TcpSegment(const Packet& packet)
      : sequence(be32(packet.payload, 4)), acknowledged(be32(packet.payload, 8)), flags(packet.payload[13]) {
    const std::size_t header = std::max<std::size_t>((packet.payload[12] >> 4) * 4U, 20);
    const std::size_t sent = packet.payload.size() + packet.missing;
    data = packet.payload.subspan(std::min(header, packet.payload.size()));
    missing = sent - std::min(header, sent) - data.size();
    if (has(kSyn)) ++sequence;
    arrival = {packet.frame, packet.time, rank_of(packet.frame), packet.spi, packet.is_protected, has(kPush)};
  }

  bool has(Flag flag) const { return (flags & flag) != 0; }

  std::uint32_t sequence;  // of the first byte of data, also in a SYN
  std::uint32_t acknowledged;
  std::uint8_t flags;
  Bytes data;
  std::size_t missing = 0;  // bytes after `data` that the snap length cut
  Arrival arrival;
};

}  // namespace imslint::net
