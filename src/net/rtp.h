#pragma once

#include <bitset>
#include <cstdint>
#include <optional>

#include "base/bytes.h"
#include "base/time.h"

namespace imslint::net {

// RFC 3550 5.1.
struct RtpHeader {
  bool marker = false;
  std::uint8_t payload_type = 0;
  std::uint16_t sequence = 0;
  std::uint32_t timestamp = 0;
  std::uint32_t ssrc = 0;
};

// Version 2, and not RTCP on the same port (RFC 5761 4).
inline bool may_be_rtp(Bytes data) {
  return data.size() >= 12 && data[0] >> 6 == 2 && (data[1] < 192 || data[1] > 223);
}

// `data` may be RTP.
inline RtpHeader read_rtp(Bytes data) {
  return {data[1] >> 7 != 0, static_cast<std::uint8_t>(data[1] & 0x7F), be16(data, 2), be32(data, 4),
          be32(data, 8)};
}

// The counts of one source, in constant memory. Copies of a packet count once.
class RtpCounter {
 public:
  // `clock_rate` is 0 where the time stamp does not follow the media, or its unit is unknown.
  void add(const RtpHeader& packet, Micros time, std::uint32_t clock_rate, bool is_speech);
  // The time until the next packet is no gap, as the stream is on hold.
  void excuse_pause() { is_excused_ = true; }

  std::uint64_t packets() const { return packets_; }
  std::uint64_t lost() const { return expected_ - packets_; }
  // The mean of the estimate of RFC 3550 6.4.1.
  std::optional<Micros> jitter() const;
  std::optional<Micros> longest_gap() const { return longest_gap_; }

 private:
  static constexpr std::size_t kWindow = 1024;

  bool is_new(std::uint16_t sequence, Micros elapsed, bool& follows_on);
  void restart(std::uint16_t sequence);

  std::bitset<kWindow> seen_;  // bit n: the number n below the highest
  std::uint16_t highest_ = 0;
  std::uint64_t packets_ = 0, expected_ = 0;
  std::uint64_t span_ = 0;  // of the numbers since the last restart
  Micros last_time_ = 0;
  // Of the last packet with a clock rate.
  Micros timed_at_ = 0;
  std::uint32_t timestamp_ = 0, clock_rate_ = 0;
  double jitter_ = 0, jitter_sum_ = 0;
  std::uint64_t jitter_count_ = 0;
  Micros packet_time_ = 0;  // the shortest step of the time stamps
  std::optional<Micros> longest_gap_;
  bool is_excused_ = false;
};

}  // namespace imslint::net
