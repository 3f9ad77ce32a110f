#pragma once

#include <cstdint>
#include <optional>

#include "base/address.h"
#include "base/bytes.h"
#include "base/time.h"

namespace imslint::net {

// IP headers that may enclose one another in a frame.
constexpr int kMaxTunnelDepth = 16;

// One ESP packet, after IP reassembly. Each copy in the capture is handed over.
struct EspPacket {
  std::uint64_t frame = 0;
  Micros time = 0;
  Address source;
  Address destination;
  Bytes bytes;          // from the SPI to the ICV; at least 8 bytes
  bool cut = false;     // the capture holds only the start of the packet
  bool in_udp = false;  // RFC 3948
  int depth = 0;        // ESP packets around this one; below kMaxTunnelDepth
};

struct EspPayload {
  // Without padding and trailer. Valid until the next call to open() with the same depth.
  Bytes bytes;
  std::uint8_t next_header = 0;  // 4 and 41 mean tunnel mode
};

// Turns ESP into clear text for the packet decoder, and keeps the counts and notices about keys. The
// decoder itself reports the Loss for an unreadable packet or a skipped sequence number.
class EspHandler {
 public:
  virtual ~EspHandler() = default;
  // Nothing if the packet is unreadable.
  virtual std::optional<EspPayload> open(const EspPacket& packet) = 0;
  // For a datagram that only looks like ESP: whether something vouches for its SA.
  virtual bool expects(const EspPacket& packet) = 0;
  // The two hosts speak IKEv2.
  virtual void note_key_exchange(const Address& one, const Address& other) = 0;
  virtual void note_epdg(const Address& address) = 0;
};

}  // namespace imslint::net
