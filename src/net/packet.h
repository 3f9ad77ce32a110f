#pragma once

#include <cstdint>

#include "base/address.h"
#include "base/bytes.h"
#include "base/time.h"

namespace imslint::net {

// The innermost IP packet of a frame, after tunnels, reassembly and ESP.
struct Packet {
  std::uint64_t frame = 0;
  Micros time = 0;
  Endpoint source;  // the ports are set for UDP, TCP and SCTP
  Endpoint destination;
  std::uint8_t protocol = 0;
  Bytes payload;              // of IP: it starts with the transport header
  std::size_t missing = 0;    // bytes after `payload` that the capture lacks
  bool is_protected = false;  // in transport-mode ESP
  std::uint32_t spi = 0;
  bool synthetic = false;  // the addresses were invented by a modem logger
};

}  // namespace imslint::net
