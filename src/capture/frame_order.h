#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <queue>
#include <vector>

#include "base/notice.h"
#include "capture/frame_source.h"

namespace imslint::capture {

// Puts frames in the order of their times, within a window: dumpcap writes each interface in batches, and
// pcapng promises no order. A frame that lies further back shows a clock that was set, and keeps its place.
class FrameOrder {
 public:
  static constexpr Micros kWindow = 5 * kSecond;
  static constexpr std::size_t kMaxBytes = 32 << 20;

  class Reader {
   public:
    // In the order of time. `turn` is the number that the frame would have if the file had that order.
    virtual void on_turn(const Frame& frame, std::uint64_t turn) = 0;
    // The capture went on until `time` with frames that were passed over.
    virtual void on_time(Micros time) = 0;
    // In the order of the file, after the frame's turn.
    virtual void on_done(const Frame& frame) = 0;

   protected:
    ~Reader() = default;
  };

  FrameOrder(Reader& reader, Notices& notices) : reader_(reader), notices_(notices) {}

  // Keeps a copy.
  void add(const Frame& frame);
  void pass_over(const Frame& frame) { passed_time_ = frame.time; }
  // Hands over all that is held, as the file has it, because `frame` has shown that the times mislead.
  void distrust_times(const Frame& frame);
  void flush();

 private:
  struct Held {
    Frame frame;
    std::vector<std::uint8_t> bytes;
    Micros passed_time = 0;  // of the last frame before it that was passed over
    bool has_had_turn = false;

    std::size_t cost() const { return sizeof(Held) + bytes.size(); }
  };
  struct Due {
    Micros time = 0;
    std::uint64_t index = 0;  // among all frames that were added
    auto operator<=>(const Due&) const = default;
  };

  bool has_due() const { return !punctual_.empty() || !late_.empty(); }
  bool is_late_one_due() const {
    return !late_.empty() && (punctual_.empty() || late_.top() < punctual_.front());
  }
  Due earliest() const { return is_late_one_due() ? late_.top() : punctual_.front(); }
  void note_lateness(const Frame& frame);
  void give_turn(std::uint64_t index);
  void release_earliest();
  void release_all();

  Reader& reader_;
  Notices& notices_;
  std::deque<Held> held_;  // in the order of the file
  // Nearly all frames come in order, and are spared the heap.
  std::deque<Due> punctual_;
  std::priority_queue<Due, std::vector<Due>, std::greater<>> late_;
  std::uint64_t first_index_ = 0;  // of held_
  std::uint64_t turns_ = 0;
  std::size_t bytes_ = 0;
  Micros latest_time_ = 0, released_time_ = 0, passed_time_ = 0;
  bool has_noted_disorder_ = false, has_noted_limit_ = false;
};

}  // namespace imslint::capture
