#pragma once

#include <cstdint>
#include <optional>

#include "base/bytes.h"

// Tells the tunnels in UDP apart. Where the content is proof enough, the port does not matter.
namespace imslint::net {

enum TunnelPort : std::uint16_t {
  kDnsPort = 53,
  kIkePort = 500,
  kL2tpPort = 1701,
  kGtpUserPort = 2152,
  kNatTraversalPort = 4500,
  kVxlanPort = 4789,
  kCapwapPort = 5247,
  kGenevePort = 6081,
  kLinuxVxlanPort = 8472,
  kTzspPort = 37008,
  kScatPort = 47290,
};

enum class DatagramKind : std::uint8_t {
  other,
  gtp,
  esp,
  possible_esp,  // on another port; only its SA can tell
  ike,
  epdg_lookup,  // a DNS answer
  vxlan,
  geneve,
  tzsp,
  scat,
};

// `data` is the captured start of a UDP payload of `size` bytes.
DatagramKind kind_of_datagram(Bytes data, std::size_t size, std::uint16_t source_port, std::uint16_t port);

// What follows the GTP-U header and its extensions. Nothing if they are cut or malformed.
std::optional<Bytes> gtp_payload(Bytes data);

// The Ethernet frame in a TZSP packet; empty if it is not one.
Bytes tzsp_frame(Bytes data);

// Whether the bytes are an Ethernet frame rather than an IP packet. `size` counts those that were cut too.
bool is_bridged_frame(Bytes bytes, std::size_t size);

inline bool starts_as_ip(Bytes bytes) {
  return !bytes.empty() && (bytes[0] >> 4 == 4 || bytes[0] >> 4 == 6);
}

}  // namespace imslint::net
