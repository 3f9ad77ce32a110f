#pragma once

#include <cstdint>
#include <list>
#include <optional>
#include <unordered_map>
#include <vector>

#include "net/clock.h"
#include "net/packet.h"

namespace imslint::net {

struct Fragment {
  std::uint32_t id = 0;
  std::size_t offset = 0;
  bool more = false;
  int depth = 0;  // IP headers around this one
};

// Reassembles IPv4 and IPv6 datagrams.
class Fragments {
 public:
  static constexpr std::size_t kMaxPending = 4096;
  static constexpr std::size_t kMaxBytes = 32 << 20;
  static constexpr Micros kTimeout = 5 * kSecond;

  // A datagram that was given up.
  struct Remains {
    Packet packet;  // without payload
    int depth = 0;
    bool has_start = false;
    std::vector<std::uint8_t> bytes;  // those before the first hole; without the start, all
    bool over_limit = false;
  };

  // `packet` holds one fragment. If that completes the datagram, it holds the datagram afterwards, until the
  // next call of take_stale().
  bool add(Packet& packet, const Fragment& fragment, Micros now);

  bool empty() const { return index_.empty() && displaced_.empty(); }
  // The first frame of the oldest unfinished datagram.
  std::uint64_t waiting_since() const { return pending_.empty() ? kNever : pending_.front().packet.frame; }
  // Call between frames until it returns nothing. `force` gives up the oldest datagram at any age.
  std::optional<Remains> take_stale(Micros now, bool force);

 private:
  struct Key {
    Address source, destination;
    std::uint32_t id = 0;
    std::uint8_t protocol = 0;
    bool operator==(const Key&) const = default;
  };
  struct KeyHash {
    std::size_t operator()(const Key& key) const { return pair_hash(key.source, key.destination) + key.id; }
  };
  struct Range {
    std::size_t begin = 0, end = 0;
  };
  // A finished datagram is kept for a while, so that late copies of its fragments are neither taken for a
  // loss nor mixed into the next datagram with that identification.
  struct Datagram {
    Key key;
    Packet packet;
    int depth = 0;
    Micros touched = 0;
    std::vector<std::uint8_t> bytes;
    std::vector<Range> ranges;  // sorted and apart
    std::optional<std::size_t> length;
    bool finished = false;

    bool contradicts(const Fragment& fragment, const Packet& piece) const;
    void cover(Range range);
    Remains remains() const;
  };
  using List = std::list<Datagram>;

  void restart(List::iterator datagram, const Packet& packet, std::size_t kept);
  void erase(List& list);

  List pending_, finished_;  // oldest first
  std::unordered_map<Key, List::iterator, KeyHash> index_;
  std::vector<Remains> displaced_;
  std::size_t bytes_ = 0;
};

}  // namespace imslint::net
