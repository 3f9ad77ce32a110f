#pragma once

#include <array>
#include <cstdint>
#include <list>
#include <map>
#include <unordered_map>
#include <utility>

#include "extract/sip_stream.h"
#include "extract/stream_screen.h"

namespace imslint::extract {

// The TCP connections that have shown SIP.
class SipConnections {
 public:
  static constexpr std::size_t kMaxConnections = 50'000;
  static constexpr std::size_t kMaxBufferedBytes = 64 << 20;
  static constexpr Micros kIdleLife = 1800 * kSecond;

  SipConnections(Outbox& outbox, const net::Clock& clock) : outbox_(outbox), clock_(clock) {}

  // False if the connection is not one of them.
  bool add(const net::Packet& packet, const net::TcpSegment& segment);
  // For a segment that add() did not take.
  void screen(const net::Packet& packet, const net::TcpSegment& segment);

  // Messages from this rank on must wait.
  std::uint64_t hold_rank() const { return holds_.empty() ? net::kNever : holds_.begin()->first.first; }
  // Call between frames.
  void expire() {
    if (!index_.empty()) expire_due();
  }
  void give_up_oldest(bool timed_out = false);
  void close_all();

 private:
  struct Connection {
    std::array<SipStream, 2> streams;
    std::uint64_t flow = 0;
    std::uint64_t id = 0;
    std::array<std::uint64_t, 2> hold_ranks{net::kNever, net::kNever};
    std::array<bool, 2> has_ended{};
    std::size_t memory = 0;
    Micros last_time = 0;

    bool is_closed() const { return has_ended[0] && has_ended[1]; }
  };
  using List = std::list<Connection>;

  void feed(List::iterator connection, std::size_t side, const net::TcpSegment& segment);
  void account(Connection& connection);
  void expire_due();
  void drop_first(List& list);

  Outbox& outbox_;
  const net::Clock& clock_;
  StreamScreen screen_;
  List open_, closed_;  // by their last segment; the closed ones wait for late copies
  std::unordered_multimap<std::uint64_t, List::iterator> index_;
  // By rank, then by twice the connection's id plus the side.
  std::map<std::pair<std::uint64_t, std::uint64_t>, Connection*> holds_;
  std::uint64_t next_id_ = 0;
  std::size_t memory_ = 0;
};

}  // namespace imslint::extract
