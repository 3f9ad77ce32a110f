#include "net/fragments.h"

#include <algorithm>

namespace imslint::net {
namespace {

constexpr std::size_t kLargestDatagram = 65535;
constexpr std::size_t kMaxFinished = 1024;

}  // namespace

bool Fragments::Datagram::contradicts(const Fragment& fragment, const Packet& piece) const {
  const std::size_t end = fragment.offset + piece.payload.size();
  if (length && (fragment.more ? end > *length : end != *length)) return true;
  if (!fragment.more && end < bytes.size()) return true;
  // A first fragment must not complete the tail of an earlier datagram whose own head was lost.
  const bool has_udp_length = fragment.offset == 0 && piece.protocol == kUdp && piece.payload.size() >= 8;
  if (length && has_udp_length && be16(piece.payload, 4) != *length) return true;
  const auto differs = [&](Range range) {
    const std::size_t from = std::max(range.begin, fragment.offset);
    const std::size_t to = std::min(range.end, end);
    return from < to &&
           !std::equal(bytes.data() + from, bytes.data() + to, &piece.payload[from - fragment.offset]);
  };
  return finished ? differs({0, bytes.size()}) : std::any_of(ranges.begin(), ranges.end(), differs);
}

void Fragments::Datagram::cover(Range range) {
  const auto first =
      std::partition_point(ranges.begin(), ranges.end(), [&](Range r) { return r.end < range.begin; });
  auto last = first;
  for (; last != ranges.end() && last->begin <= range.end; ++last)
    range = {std::min(range.begin, last->begin), std::max(range.end, last->end)};
  ranges.insert(ranges.erase(first, last), range);
}

Fragments::Remains Fragments::Datagram::remains() const {
  const bool has_start = !ranges.empty() && ranges.front().begin == 0 && ranges.front().end > 0;
  return {packet,
          depth,
          has_start,
          {bytes.data(), bytes.data() + (has_start ? ranges.front().end : bytes.size())}};
}

bool Fragments::add(Packet& packet, const Fragment& fragment, Micros now) {
  const std::size_t end = fragment.offset + packet.payload.size();
  if (end > kLargestDatagram) return false;
  const Key key{packet.source.address, packet.destination.address, fragment.id, packet.protocol};
  const auto [entry, is_new] = index_.try_emplace(key);
  if (is_new) entry->second = pending_.insert(pending_.end(), {key});
  Datagram& datagram = *entry->second;
  // A datagram cannot hold a fragment of itself, and adding one would move the bytes in hand.
  if (datagram.finished && datagram.packet.frame == packet.frame) return false;
  const bool stale = now - datagram.touched > kTimeout;
  if (is_new || stale || datagram.contradicts(fragment, packet)) {
    if (!is_new && !datagram.finished) displaced_.push_back(datagram.remains());
    // What passed for copies of the finished datagram may have been the equal start of this one.
    restart(entry->second, packet, datagram.finished && !stale ? fragment.offset : 0);
  }

  datagram.touched = now;
  datagram.depth = fragment.depth;
  if (end > datagram.bytes.size()) {
    bytes_ += end - datagram.bytes.size();
    datagram.bytes.resize(end);
  }
  std::copy(packet.payload.begin(), packet.payload.end(), datagram.bytes.data() + fragment.offset);
  datagram.cover({fragment.offset, end});
  if (!fragment.more) datagram.length = end;
  if (datagram.ranges.front().begin != 0 || datagram.ranges.front().end != datagram.length) return false;

  finished_.splice(finished_.end(), datagram.finished ? finished_ : pending_, entry->second);
  datagram.finished = true;
  datagram.packet.frame = packet.frame;
  datagram.ranges.clear();
  packet.payload = datagram.bytes;
  return true;
}

void Fragments::restart(List::iterator datagram, const Packet& packet, std::size_t kept) {
  pending_.splice(pending_.end(), datagram->finished ? finished_ : pending_, datagram);
  std::erase_if(datagram->ranges, [&](Range range) { return range.begin != 0 || range.end > kept; });
  const std::size_t size = datagram->ranges.empty() ? 0 : datagram->ranges.front().end;
  bytes_ -= datagram->bytes.size() - size;
  datagram->bytes.resize(size);
  datagram->bytes.shrink_to_fit();
  datagram->packet = packet;
  datagram->packet.payload = {};
  datagram->length.reset();
  datagram->finished = false;
}

void Fragments::erase(List& list) {
  bytes_ -= list.front().bytes.size();
  index_.erase(list.front().key);
  list.pop_front();
}

std::optional<Fragments::Remains> Fragments::take_stale(Micros now, bool force) {
  if (!displaced_.empty()) {
    Remains remains = std::move(displaced_.back());
    displaced_.pop_back();
    return remains;
  }
  while (!finished_.empty() && (finished_.size() > kMaxFinished || bytes_ > kMaxBytes ||
                                now - finished_.front().touched > kTimeout)) {
    erase(finished_);
  }
  if (pending_.empty()) return std::nullopt;
  const bool over_limit = pending_.size() > kMaxPending || bytes_ > kMaxBytes;
  if (!force && !over_limit && now - pending_.front().touched <= kTimeout) return std::nullopt;
  Remains remains = pending_.front().remains();
  remains.over_limit = over_limit;
  erase(pending_);
  return remains;
}

}  // namespace imslint::net
