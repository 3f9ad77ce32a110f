#pragma once

#include <cstdint>
#include <deque>
#include <unordered_map>

#include "net/clock.h"
#include "net/tcp_segment.h"

namespace imslint::extract {

// Frames keep their numbers when they are put in time order, and ranks follow that order. This maps one to
// the other for the latest frames that have moved.
class FrameTurns {
 public:
  void add(std::uint64_t frame, std::uint64_t turn) {
    if (frame == turn) return;
    if (moved_.size() == kRemembered) {
      frames_.erase(turns_.extract(moved_.front()).mapped());
      moved_.pop_front();
    }
    if (turns_.emplace(frame, turn).second) moved_.push_back(frame);
    frames_.emplace(turn, frame);
  }

  bool has_moved_any() const { return !moved_.empty(); }
  std::uint64_t rank_of(std::uint64_t frame) const { return net::rank_of(mapped(turns_, frame)); }
  std::uint64_t rank_before(std::uint64_t frame) const {
    return frame == net::kNever ? net::kNever : rank_of(frame) - 1;
  }
  std::uint64_t frame_at(std::uint64_t rank) const { return mapped(frames_, (rank + 1) / 2); }

 private:
  using Map = std::unordered_map<std::uint64_t, std::uint64_t>;
  static constexpr std::size_t kRemembered = 1 << 16;

  static std::uint64_t mapped(const Map& map, std::uint64_t key) {
    const auto entry = map.find(key);
    return entry == map.end() ? key : entry->second;
  }

  Map turns_, frames_;
  std::deque<std::uint64_t> moved_;
};

}  // namespace imslint::extract
