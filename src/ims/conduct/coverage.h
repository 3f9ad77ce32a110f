#pragma once

#include <cstdint>

#include "ims/observed.h"

namespace imslint::ims {

// How fully the capture shows what one side sends. A message is missing from it without a trace unless a
// later one on the same SA or connection is numbered after it.
class Coverage {
 public:
  void hear(const Observed& message);
  void note_loss(std::uint64_t frame) { lost_at_ = frame; }

  bool has_loss_since(const Observed& message) const { return lost_at_ > message.envelope.frame; }
  bool is_heard_from(Micros time) const { return heard_at_ >= time; }
  bool is_heard_beyond_register_from(Micros time) const { return heard_beyond_register_at_ >= time; }
  // Whether the numbers run on from before `request` to `time`, where a response to it would have gone.
  bool shows_all_responses(const Observed& request, Micros time) const;
  // The same for a request after `message`, for which the sender may choose the transport.
  bool shows_all_requests(const Observed& message, Micros time) const;

 private:
  // The SA, or the TCP connection, that the side has used last.
  struct Channel {
    std::uint64_t first_frame = 0;  // 0: none
    Micros last_time = 0;
    std::uint32_t spi = 0;
    std::uint16_t source_port = 0, destination_port = 0;

    void carry(const Envelope& envelope);
    bool spans(const Observed& message, Micros time) const {
      return first_frame != 0 && first_frame < message.envelope.frame && last_time >= time;
    }
  };

  Channel esp_udp_, tcp_requests_, tcp_responses_;
  std::uint64_t lost_at_ = 0;
  Micros heard_at_ = -1, heard_beyond_register_at_ = -1;
  bool requests_in_clear_udp_ = false;  // its last request over UDP had no sequence number
};

}  // namespace imslint::ims
