#pragma once

#include <cstdint>
#include <optional>

#include "ims/observed.h"
#include "ims/outcomes/records.h"

namespace imslint::ims {

// What the packets around SIP show of the way between a UE and its P-CSCF.
class Path {
 public:
  // `sender` sent the packet that the event is about.
  void on_event(const Envelope& event, Sender sender);
  void on_loss(Sender sender, std::uint64_t frame) { of(sender).lost_at = frame; }
  void note_answered(const Observed& request);

  // Whether the capture may lack a message that `sender` sent after this frame.
  bool has_loss_since(std::uint64_t frame, Sender sender) const { return of(sender).lost_at > frame; }
  // What has kept the packets of `sender` from arriving since this frame, if TCP or ICMP says so.
  std::optional<Cause> obstacle_since(std::uint64_t frame, Sender sender) const;
  // The frame of a whole request of `sender` that was answered, if no fragmented one was; else 0.
  std::uint64_t only_small_answered(Sender sender) const {
    return of(sender).passes_fragments ? 0 : of(sender).small_answered_at;
  }

 private:
  struct Direction {
    std::uint64_t lost_at = 0, small_answered_at = 0;
    bool passes_fragments = false;
    // The SYNs since the last one that was accepted.
    std::uint64_t first_syn = 0, last_syn = 0;
    Micros first_syn_time = 0, last_syn_time = 0;
    std::uint16_t port = 0;
    std::uint64_t refused_at = 0;
    PacketEvent refusal = PacketEvent::none;
  };

  Direction& of(Sender sender) { return sender == Sender::ue ? uplink_ : downlink_; }
  const Direction& of(Sender sender) const { return sender == Sender::ue ? uplink_ : downlink_; }

  Direction uplink_, downlink_;
};

}  // namespace imslint::ims
