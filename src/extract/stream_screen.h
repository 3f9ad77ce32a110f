#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "net/tcp_segment.h"

namespace imslint::extract {

bool starts_with_text(std::string_view data);
// Text, or as small as the binary body of an SMS.
bool may_be_piece_of_sip(Bytes data);
bool names_sip_version(std::string_view data);

// Looks for SIP in the TCP connections that have not shown any. A table of fixed size remembers their last
// segments that could be SIP, so that a start line may be split or come late.
class StreamScreen {
 public:
  // `reversed`: it went the other way than the packet that showed SIP.
  using Replay = std::function<void(const net::TcpSegment&, bool reversed)>;

  bool shows_sip(const net::Packet& packet, const net::TcpSegment& segment, Micros now);
  // After shows_sip() has returned true: the connection's segments in capture order, with that one.
  void replay(const net::Packet& packet, const Replay& take);

 private:
  struct Kept {
    net::TcpSegment segment;  // its data is at `at` in the slot's bytes
    std::size_t at = 0, size = 0;
    std::uint64_t sender = 0;
  };
  struct Slot {
    std::uint64_t flow = 0;
    std::uint64_t last_frame = 0;
    Micros last_time = 0;
    std::size_t bytes_seen = 0;
    bool is_other_protocol = false;
    std::string bytes;
    std::vector<Kept> segments;

    void clear();
  };

  Slot& slot_of(std::uint64_t flow);
  bool joins_to_sip(const Slot& slot);

  std::vector<Slot> slots_;
  std::string window_;
};

}  // namespace imslint::extract
