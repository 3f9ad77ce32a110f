#include "capture/frame_order.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace imslint::capture {

void FrameOrder::add(const Frame& frame) {
  if (latest_time_ - frame.time >= kWindow) release_all();
  const Due due{frame.time, first_index_ + held_.size()};
  if (frame.time < latest_time_) {
    note_lateness(frame);
    late_.push(due);
  } else {
    latest_time_ = frame.time;
    punctual_.push_back(due);
  }

  Held& held = held_.emplace_back(Held{frame, {frame.bytes.begin(), frame.bytes.end()}, passed_time_});
  held.bytes.insert(held.bytes.end(), frame.native.begin(), frame.native.end());
  held.frame.bytes = Bytes(held.bytes).first(frame.bytes.size());
  held.frame.native = Bytes(held.bytes).last(frame.native.size());
  bytes_ += held.cost();
  while (has_due() && (latest_time_ - earliest().time >= kWindow || bytes_ > kMaxBytes)) release_earliest();
}

void FrameOrder::note_lateness(const Frame& frame) {
  if (frame.time < released_time_) {
    if (std::exchange(has_noted_limit_, true)) return;
    notices_.add("order-limit", frame.number,
                 "this frame is out of time order by over 32 MiB of packets and is read too late; sort the "
                 "capture with reordercap");
  } else if (latest_time_ - frame.time > kSecond && !std::exchange(has_noted_disorder_, true)) {
    notices_.add("time-order", frame.number,
                 "frames are out of time order by over a second; they are read in the order of their times");
  }
}

void FrameOrder::give_turn(std::uint64_t index) {
  Held& held = held_[index - first_index_];
  if (held.passed_time > released_time_ && held.passed_time <= held.frame.time)
    reader_.on_time(held.passed_time);
  released_time_ = held.frame.time;
  held.has_had_turn = true;
  reader_.on_turn(held.frame, held_[turns_++ - first_index_].frame.number);
  for (; !held_.empty() && held_.front().has_had_turn; held_.pop_front(), ++first_index_) {
    bytes_ -= held_.front().cost();
    reader_.on_done(held_.front().frame);
  }
}

void FrameOrder::release_earliest() {
  const std::uint64_t index = earliest().index;
  if (is_late_one_due()) {
    late_.pop();
  } else {
    punctual_.pop_front();
  }
  give_turn(index);
}

void FrameOrder::release_all() {
  while (has_due()) release_earliest();
  latest_time_ = released_time_ = 0;
}

void FrameOrder::distrust_times(const Frame& frame) {
  notices_.add("time-backwards", frame.number,
               "a later ESP packet has an earlier time, so the clock was set; frames are read in the order "
               "of the file");
  punctual_.clear();
  late_ = {};
  while (!held_.empty()) give_turn(first_index_);
  latest_time_ = released_time_ = 0;
}

void FrameOrder::flush() {
  const Micros latest = latest_time_;
  release_all();
  if (passed_time_ > latest) reader_.on_time(std::exchange(passed_time_, 0));
}

}  // namespace imslint::capture
