#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "base/bytes.h"
#include "base/time.h"

namespace imslint::capture {

struct PcapngBlock;

// For a frame whose encapsulation has no LINKTYPE_ number.
constexpr int kNoLinkType = -1;

struct Frame {
  std::uint64_t number = 0;  // Wireshark's, from 1
  Micros time = 0;
  int link_type = kNoLinkType;    // the LINKTYPE_ number of the pcap format
  Bytes bytes;                    // valid until the next frame is read
  std::uint32_t wire_length = 0;  // above bytes.size() when the snap length cut the frame
  std::uint32_t nanoseconds = 0;  // after `time`, below 1,000
  Bytes native;                   // libwiretap's header of the packet, where that is the source

  void set_time(std::int64_t seconds, std::int64_t nanos) {
    nanos = std::clamp<std::int64_t>(nanos, 0, 1000 * kSecond - 1);
    time = std::clamp<Micros>(seconds, 0, kLatestTime / kSecond - 1) * kSecond + nanos / 1000;
    nanoseconds = static_cast<std::uint32_t>(nanos % 1000);
  }
  // SunATM and ERF start with a header that epan expects libwiretap to have taken off.
  bool has_pseudo_header() const { return link_type == 123 || link_type == 197; }
};

// The frames of one capture file, in order.
class FrameSource {
 public:
  virtual ~FrameSource() = default;

  // False at the end of the file, and where the rest of it cannot be read.
  virtual bool next(Frame& frame) = 0;
  // Once next() has returned false: why the file ended early, or nothing if all of it was read.
  virtual std::string damage() const = 0;

  // Takes the text of each pcapng block with ESP or TLS secrets, before the frames that follow it.
  std::function<void(std::string_view)> on_secrets;
  // Takes each block of a pcapng file as it is read, with the number of the frame before it.
  std::function<void(const PcapngBlock&, std::uint64_t)> on_block;
};

}  // namespace imslint::capture
