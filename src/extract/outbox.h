#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <unordered_map>

#include "base/capture_summary.h"
#include "extract/frame_turns.h"
#include "extract/message_sink.h"

namespace imslint::extract {

inline Loss loss_of(const net::Packet& packet) {
  return {packet.frame, packet.source.address, packet.destination.address};
}

// Collects what the readers of a recording find and miss, and hands it to the sink in the order of sending.
class Outbox {
 public:
  static constexpr std::size_t kMaxHeldMessages = 8192;
  static constexpr std::size_t kMaxHeldBytes = 16 << 20;

  struct Place {
    std::uint64_t rank = 0;   // see net::Arrival
    std::int64_t offset = 0;  // in its stream
    auto operator<=>(const Place&) const = default;
  };

  Outbox(MessageSink& sink, CaptureSummary& summary, Notices& notices)
      : sink_(sink), summary_(summary), notices_(notices) {}

  // Sees each message as soon as it is found, also one that is then held back.
  std::function<void(Envelope&, const sip::MessagePtr&)> on_found;

  // Without a place, a message stands at its frame, and a loss just before.
  void message(const Envelope& envelope, std::string_view text);
  void message(Envelope envelope, std::string_view text, Place place);
  // Passed over unless the two hosts have exchanged SIP.
  void event(const Envelope& event);
  void loss(const Loss& loss);
  void loss(const Loss& loss, Place place);
  // For each packet of a flow that is unreadable; with no message between them, one loss says it all.
  void repeated_loss(const Loss& loss);
  // A loss with its notice, which reads "SOURCE to DESTINATION: `what`".
  void report_loss(std::string_view kind, const Loss& loss, Place place, std::string_view what);
  void report_loss(std::string_view kind, const Loss& loss, std::string_view what);
  void report_snapped(const Loss& loss, Place place);
  void report_snapped(const Loss& loss) { report_snapped(loss, {turns_.rank_before(loss.frame)}); }

  FrameTurns& turns() { return turns_; }
  Notices& notices() { return notices_; }
  // A sentence that is given again is listed once.
  void incomplete(std::string_view reason);
  void count_undecoded(std::string_view reason);
  // For a frame that holds SIP, or may well do so.
  void count_unread(std::string_view reason, std::uint64_t frame,
                    std::string_view remedy = "convert the capture to plain IP, or export its SIP as text");

  // The frame of the latest message between these hosts, or 0.
  std::uint64_t last_frame(const Address& source, const Address& destination) const;
  bool carries_sip(const Address& a, const Address& b) const {
    return last_frame(a, b) + last_frame(b, a) > 0;
  }

  bool holds_any() const { return !held_.empty(); }
  bool is_full() const { return held_.size() > kMaxHeldMessages || held_bytes_ > kMaxHeldBytes; }
  std::uint64_t messages() const { return summary_.sip.messages; }
  std::uint64_t losses() const { return losses_; }
  // Hands over all that stands before `rank`.
  void release(std::uint64_t rank);

 private:
  // A loss has no message.
  struct Held {
    Envelope envelope;
    sip::MessagePtr message;
  };
  using LastFrames = std::unordered_map<std::uint64_t, std::uint64_t>;

  MessageSink& sink_;
  CaptureSummary& summary_;
  Notices& notices_;
  FrameTurns turns_;
  std::uint64_t highest_frame_ = 0;  // of the messages that were handed over
  std::multimap<Place, Held> held_;
  std::size_t held_bytes_ = 0;
  std::uint64_t losses_ = 0;
  std::array<std::uint64_t, 64> recent_losses_{};
  LastFrames last_frames_, older_last_frames_;
};

}  // namespace imslint::extract
