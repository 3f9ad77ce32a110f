#include "net/icmp.h"

namespace imslint::net {
namespace {

// RFC 792 and RFC 1812 5.2.7.1.
PacketEvent event_of_icmp(std::uint8_t type, std::uint8_t code) {
  if (type == 11 && code == 1) return PacketEvent::reassembly_failed;
  if (type != 3) return PacketEvent::none;
  if (code == 2) return PacketEvent::protocol_unreachable;
  if (code == 3) return PacketEvent::port_unreachable;
  if (code == 4) return PacketEvent::too_big;
  return code == 9 || code == 10 || code == 13 ? PacketEvent::prohibited : PacketEvent::unreachable;
}

// RFC 4443 3.
PacketEvent event_of_icmp_v6(std::uint8_t type, std::uint8_t code) {
  if (type == 2) return PacketEvent::too_big;
  if (type == 3 && code == 1) return PacketEvent::reassembly_failed;
  if (type == 4 && code == 1) return PacketEvent::protocol_unreachable;
  if (type != 1) return PacketEvent::none;
  if (code == 4) return PacketEvent::port_unreachable;
  return code == 1 || code == 5 || code == 6 ? PacketEvent::prohibited : PacketEvent::unreachable;
}

}  // namespace

std::optional<Envelope> read_icmp_error(const Packet& packet) {
  constexpr std::size_t kHeader = 8;
  const bool is_v6 = packet.protocol == kIcmpV6;
  if (packet.payload.size() < kHeader + (is_v6 ? 40 : 20)) return std::nullopt;
  const PacketEvent event = (is_v6 ? event_of_icmp_v6 : event_of_icmp)(packet.payload[0], packet.payload[1]);
  const Bytes quoted = packet.payload.subspan(kHeader);
  if (event == PacketEvent::none || quoted[0] >> 4 != (is_v6 ? 6 : 4)) return std::nullopt;
  const std::size_t size = is_v6 ? 16 : 4;
  const Bytes addresses = quoted.subspan(is_v6 ? 8 : 12);
  // Media runs between the same hosts, and bounces whenever a call begins or ends.
  const std::size_t datagram = is_v6 ? 40 : (quoted[0] & 0x0FU) * 4;
  if (quoted[is_v6 ? 6 : 9] == kUdp && quoted.size() > datagram + 8 && quoted[datagram + 8] >> 6 == 2)
    return std::nullopt;
  return Envelope{.frame = packet.frame,
                  .time = packet.time,
                  .source = {Address(addresses.first(size))},
                  .destination = {Address(addresses.subspan(size, size))},
                  .event = event};
}

}  // namespace imslint::net
