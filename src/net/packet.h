#pragma once

#include <cstdint>

#include "base/address.h"
#include "base/bytes.h"
#include "base/time.h"

namespace imslint::net {

enum IpProtocol : std::uint8_t {
  kIcmp = 1,
  kIpv4InIp = 4,
  kTcp = 6,
  kUdp = 17,
  kIpv6InIp = 41,
  kGre = 47,
  kEsp = 50,
  kIcmpV6 = 58,
  kSctp = 132,
};

// The innermost IP packet of a frame, after tunnels, reassembly and ESP.
struct Packet {
  std::uint64_t frame = 0;
  Micros time = 0;
  Endpoint source;  // the ports are set for UDP, TCP and SCTP
  Endpoint destination;
  std::uint8_t protocol = 0;
  Bytes payload;               // of IP: it starts with the transport header
  std::size_t missing = 0;     // bytes after `payload` that the capture lacks
  bool lost_fragment = false;  // they were in a fragment, and not cut by the snap length
  bool is_protected = false;   // in transport-mode ESP
  std::uint32_t spi = 0;
  std::uint16_t label = 0;     // IPv4's identification, or the low bits of IPv6's flow label
  bool synthetic = false;      // the addresses were invented by a modem logger
  bool is_fragmented = false;  // it, or a tunnel around it, was put together from fragments

  bool uses_port(std::uint16_t port) const { return source.port == port || destination.port == port; }
};

// The same for both directions.
inline std::uint64_t pair_hash(const Address& a, const Address& b) {
  return a.hash() + b.hash();
}

inline std::uint64_t endpoint_hash(const Endpoint& end) {
  const std::uint64_t mixed = (end.address.hash() + end.port) * 0x9E3779B97F4A7C15U;
  return mixed ^ mixed >> 29;
}

inline std::uint64_t directed_hash(const Address& source, const Address& destination) {
  return source.hash() * 3 + destination.hash();
}

inline std::uint64_t directed_hash(const Endpoint& source, const Endpoint& destination) {
  return endpoint_hash(source) * 3 + endpoint_hash(destination);
}

// The same for both directions.
inline std::uint64_t flow_hash(const Packet& packet) {
  return endpoint_hash(packet.source) + endpoint_hash(packet.destination);
}

}  // namespace imslint::net
