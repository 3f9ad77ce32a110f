#pragma once

#include <cstdint>
#include <optional>

#include "base/address.h"
#include "base/time.h"

namespace imslint {

enum class Transport : std::uint8_t { unknown, udp, tcp, sctp, websocket, tls };

enum class Sender : std::uint8_t { unknown, ue, network };

// A packet without SIP that tells whether SIP can pass: a TCP SYN, SYN-ACK or RST, or an ICMP error.
enum class PacketEvent : std::uint8_t {
  none,
  connect,
  accept,
  reset,
  unreachable,
  protocol_unreachable,
  port_unreachable,
  prohibited,
  too_big,
  reassembly_failed
};

// The values of an ipsec::Cipher and an ipsec::Integrity; the latter is `none` where it was not checked.
struct EspAlgorithms {
  std::uint8_t cipher = 0;
  std::uint8_t integrity = 0;
};

// How one SIP message travelled.
struct Envelope {
  // Wireshark's number of the frame that completes it; in a text log, its first line.
  std::uint64_t frame = 0;
  Micros time = 0;
  Endpoint source;  // of the innermost IP packet; in a text log, as far as it shows
  Endpoint destination;
  Transport transport = Transport::unknown;
  // In transport-mode ESP between these two addresses. A tunnel around the packet (VoWiFi) does not count.
  bool is_protected = false;
  std::uint32_t spi = 0;
  // From a modem or text log: addresses, ports, transport and protection say nothing about the UE.
  bool synthetic = false;
  // Line endings or the body were rewritten by a logger, so lengths and binary bodies prove nothing.
  bool rewritten = false;
  // The log left the body out or spoiled it, and the message is passed on without one.
  bool body_is_lost = false;
  // A copy from another capture point, or a retransmission.
  bool is_repeat = false;
  // Set only where the input itself says who sent the message.
  Sender sender = Sender::unknown;
  // On a REGISTER whose RES is known, also from the capture itself: whether its AKA response follows from it.
  std::optional<bool> aka_response_correct;
  // What opened its ESP, where that is known.
  std::optional<EspAlgorithms> esp_algorithms;
  // It, or a tunnel around it, travelled in IP fragments.
  bool is_fragmented = false;
  // In an envelope without a message. For ICMP, the two ends are those of the packet that it quotes.
  PacketEvent event = PacketEvent::none;
};

// Evidence that SIP from `source` to `destination` may be missing from the capture: a TCP gap, a skipped
// ESP sequence number on UDP, an unreadable ESP packet, a cut or incomplete datagram.
struct Loss {
  std::uint64_t frame = 0;
  Address source;
  Address destination;
};

}  // namespace imslint
