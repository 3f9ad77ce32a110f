#pragma once

#include "capture/frame_order.h"
#include "extract/esp_session.h"
#include "extract/frame_screen.h"
#include "extract/packet_reader.h"

namespace imslint::extract {

// Takes frames in the order of the file, and gives `packets` those that may matter, in the order of time.
class OrderedReader final : private capture::FrameOrder::Reader {
 public:
  OrderedReader(PacketReader& packets, EspSession& esp, Notices& notices, bool wants_all_frames)
      : packets_(packets),
        esp_(esp),
        screen_(esp),
        order_(*this, notices),
        wants_all_frames_(wants_all_frames) {}

  void read(const capture::Frame& frame) {
    const FrameScreen::Verdict verdict = screen_.look_at(frame);
    if (verdict == FrameScreen::Verdict::unrelated && !wants_all_frames_) return order_.pass_over(frame);
    if (verdict == FrameScreen::Verdict::after_clock_step) order_.distrust_times(frame);
    order_.add(frame);
  }
  void flush() { order_.flush(); }

 private:
  void on_turn(const capture::Frame& frame, std::uint64_t turn) override { packets_.read(frame, turn); }
  void on_time(Micros time) override { packets_.wait_until(time); }
  void on_done(const capture::Frame& frame) override { esp_.end_frame(frame); }

  PacketReader& packets_;
  EspSession& esp_;
  FrameScreen screen_;
  capture::FrameOrder order_;
  bool wants_all_frames_;
};

}  // namespace imslint::extract
