#include "net/rtp.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace imslint::net {
namespace {

// RFC 3550 A.1.
constexpr std::uint16_t kMaxDropout = 3000;
constexpr Micros kShortestPacketTime = 5000;
constexpr Micros kUsualPacketTime = 20'000;

}  // namespace

void RtpCounter::restart(std::uint16_t sequence) {
  highest_ = sequence;
  seen_ = 1;
  span_ = 1;
  clock_rate_ = 0;
  ++expected_;
}

// A large jump is a loss if the time has sufficed to send that much, and else a sender that has begun anew.
bool RtpCounter::is_new(std::uint16_t sequence, Micros elapsed, bool& follows_on) {
  const auto ahead = static_cast<std::uint16_t>(sequence - highest_);
  const auto behind = static_cast<std::uint16_t>(highest_ - sequence);
  follows_on = ahead == 1;
  if (packets_ > 0 && behind < kWindow) {
    if (seen_[behind]) return false;
    seen_.set(behind);
    const std::uint64_t span = std::max<std::uint64_t>(span_, behind + 1U);
    expected_ += span - std::exchange(span_, span);
  } else if (packets_ > 0 &&
             (ahead < kMaxDropout || (ahead < behind && ahead * kShortestPacketTime <= elapsed))) {
    seen_ <<= ahead;
    seen_.set(0);
    highest_ = sequence;
    span_ += ahead;
    expected_ += ahead;
  } else {
    restart(sequence);
  }
  return true;
}

void RtpCounter::add(const RtpHeader& packet, Micros time, std::uint32_t clock_rate, bool is_speech) {
  const Micros elapsed = std::max<Micros>(time - last_time_, 0);
  bool follows_on = false;
  if (!is_new(packet.sequence, elapsed, follows_on)) return;
  const bool is_excused = std::exchange(is_excused_, false);
  // With no number missing, what the time stamps or the start of a talkspurt (RFC 3551 4.1) explain was
  // silence.
  Micros gap = follows_on && is_speech && packet.marker ? std::min(elapsed, kUsualPacketTime) : elapsed;
  if (clock_rate != 0 && clock_rate == clock_rate_ && !is_excused) {
    const Micros step = static_cast<std::int32_t>(packet.timestamp - timestamp_) * kSecond / clock_rate;
    const Micros lateness = time - timed_at_ - step;
    if (follows_on && step > 0) {
      packet_time_ =
          std::min(step, packet_time_ == 0 ? (is_speech ? 2 * kUsualPacketTime : step) : packet_time_);
      gap = std::min(gap, std::max<Micros>(lateness + packet_time_, 0));
    }
    jitter_ += (std::abs(static_cast<double>(lateness)) - jitter_) / 16;
    jitter_sum_ += jitter_;
    ++jitter_count_;
  }
  if (clock_rate != 0) {
    timed_at_ = time;
    timestamp_ = packet.timestamp;
    clock_rate_ = clock_rate;
  }
  if (packets_++ > 0 && !is_excused) longest_gap_ = std::max(longest_gap_.value_or(0), gap);
  last_time_ = time;
}

std::optional<Micros> RtpCounter::jitter() const {
  if (jitter_count_ == 0) return std::nullopt;
  return std::llround(jitter_sum_ / static_cast<double>(jitter_count_));
}

}  // namespace imslint::net
