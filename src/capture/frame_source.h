#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "base/bytes.h"
#include "base/time.h"

namespace imslint::capture {

// For a frame whose encapsulation has no LINKTYPE_ number.
constexpr int kNoLinkType = -1;

struct Frame {
  std::uint64_t number = 0;  // Wireshark's, from 1
  Micros time = 0;
  int link_type = kNoLinkType;    // the LINKTYPE_ number of the pcap format
  Bytes bytes;                    // valid until the next frame is read
  std::uint32_t wire_length = 0;  // above bytes.size() when the snap length cut the frame
  const void* native = nullptr;   // libwiretap's record, where that is the source
};

// The frames of one capture file, in order.
class FrameSource {
 public:
  virtual ~FrameSource() = default;

  // False at the end of the file, and where the rest of it cannot be read.
  virtual bool next(Frame& frame) = 0;
  // Once next() has returned false: why the file ended early, or nothing if all of it was read.
  virtual std::string damage() const = 0;

  // Takes the text of each pcapng ESP secrets block (type 0x45535053) before the frames that follow it.
  std::function<void(std::string_view)> on_esp_secrets;
};

}  // namespace imslint::capture
