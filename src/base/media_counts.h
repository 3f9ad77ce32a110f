#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/address.h"
#include "base/time.h"

namespace imslint {

// The packets of one RTP source.
struct RtpCounts {
  std::uint32_t ssrc = 0;
  std::uint64_t first_frame = 0, last_frame = 0;
  Micros duration = 0;
  std::uint64_t packets = 0, lost = 0;
  std::optional<Micros> jitter, longest_gap;
};

// An address and port that SDP has announced for RTP, and what the capture shows there.
struct MediaPort {
  // A SIP hop that has carried the announcement.
  struct Leg {
    std::string call_id;
    Address source, destination;
    std::uint64_t frame = 0;
  };

  std::vector<Leg> legs;
  std::string type;           // "audio", "video"
  bool has_listened = false;  // its direction has let it receive
  std::vector<RtpCounts> received;
  // From it to a port that no SDP names, as where a NAT stands between.
  std::vector<RtpCounts> sent;
};

}  // namespace imslint
