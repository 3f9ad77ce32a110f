#include "extract/sip_connections.h"

#include <algorithm>

namespace imslint::extract {

bool SipConnections::add(const net::Packet& packet, const net::TcpSegment& segment) {
  if (index_.empty()) return false;
  const auto [first, last] = index_.equal_range(net::flow_hash(packet));
  for (auto entry = first; entry != last; ++entry) {
    const auto& streams = entry->second->streams;
    const std::size_t side = streams[0].source() == packet.source ? 0 : 1;
    if (streams[side].source() != packet.source || streams[1 - side].source() != packet.destination) continue;
    feed(entry->second, side, segment);
    return true;
  }
  return false;
}

void SipConnections::screen(const net::Packet& packet, const net::TcpSegment& segment) {
  if (!screen_.shows_sip(packet, segment, clock_.now())) return;
  const std::uint64_t flow = net::flow_hash(packet);
  const auto connection =
      open_.insert(open_.end(), {{SipStream(outbox_, clock_, packet.source, packet.destination),
                                  SipStream(outbox_, clock_, packet.destination, packet.source)},
                                 flow,
                                 next_id_++});
  index_.emplace(flow, connection);
  screen_.replay(
      packet, [&](const net::TcpSegment& kept, bool reversed) { feed(connection, reversed ? 1 : 0, kept); });
}

void SipConnections::feed(List::iterator connection, std::size_t side, const net::TcpSegment& segment) {
  List& old_list = connection->is_closed() ? closed_ : open_;
  SipStream& peer = connection->streams[1 - side];
  // The acknowledgement comes first, as it may complete the request that this segment answers.
  peer.on_peer_segment(segment);
  if (connection->streams[side].on_segment(segment)) {
    peer.distrust_acknowledgements();
    connection->has_ended = {};
  }
  if (segment.has(net::TcpSegment::kFin)) connection->has_ended[side] = true;
  if (segment.has(net::TcpSegment::kReset)) connection->has_ended = {true, true};
  connection->last_time = clock_.now();
  List& new_list = connection->is_closed() ? closed_ : open_;
  new_list.splice(new_list.end(), old_list, connection);
  account(*connection);
}

void SipConnections::account(Connection& connection) {
  memory_ -= connection.memory;
  connection.memory = connection.streams[0].memory() + connection.streams[1].memory();
  memory_ += connection.memory;
  for (const std::size_t side : {0U, 1U}) {
    const std::uint64_t rank = connection.streams[side].hold_rank();
    const std::uint64_t old_rank = std::exchange(connection.hold_ranks[side], rank);
    if (rank == old_rank) continue;
    holds_.erase({old_rank, connection.id * 2 + side});
    if (rank != net::kNever) holds_[{rank, connection.id * 2 + side}] = &connection;
  }
}

void SipConnections::give_up_oldest(bool timed_out) {
  const auto [key, connection] = *holds_.begin();
  connection->streams[key.second % 2].give_up(timed_out);
  account(*connection);
}

void SipConnections::expire_due() {
  const Micros now = clock_.now();
  while (!holds_.empty()) {
    const auto& [key, connection] = *holds_.begin();
    if (now <= connection->streams[key.second % 2].deadline()) break;
    give_up_oldest(true);
  }
  while (!closed_.empty() && now - closed_.front().last_time > SipStream::kRetransmissionWait)
    drop_first(closed_);
  while (!open_.empty() && now - open_.front().last_time > kIdleLife) drop_first(open_);
  while (index_.size() > kMaxConnections || memory_ > kMaxBufferedBytes) {
    if (closed_.empty()) {
      outbox_.notices().add(
          "stream-limit", 0,
          "too many SIP connections or unfinished messages; the longest idle was forgotten");
    }
    drop_first(closed_.empty() ? open_ : closed_);
  }
}

void SipConnections::drop_first(List& list) {
  Connection& connection = list.front();
  for (SipStream& stream : connection.streams) stream.close();
  account(connection);
  const auto [first, last] = index_.equal_range(connection.flow);
  index_.erase(std::find_if(first, last, [&](const auto& entry) { return &*entry.second == &connection; }));
  list.pop_front();
}

void SipConnections::close_all() {
  while (!closed_.empty()) drop_first(closed_);
  while (!open_.empty()) drop_first(open_);
}

}  // namespace imslint::extract
