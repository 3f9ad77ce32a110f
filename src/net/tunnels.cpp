#include "net/decoder.h"
#include "net/epdg_lookup.h"

namespace imslint::net {

bool has_scat_addresses(const Packet& packet) {
  const auto is = [](const Endpoint& end, std::uint32_t address, std::uint16_t port) {
    return end.port == port && !end.address.is_v6() && be32(end.address.bytes(), 0) == address;
  };
  const auto goes = [&](const Endpoint& ue, const Endpoint& network) {
    return is(ue, 0x0A000002, 50600) && is(network, 0x0A000001, 5060);
  };
  return goes(packet.source, packet.destination) || goes(packet.destination, packet.source);
}

void Decoder::udp() {
  if (const std::size_t length = be16(packet_.payload, 4); length >= 8) set_payload(packet_.payload, length);
  packet_.synthetic = in_modem_log_ && has_scat_addresses(packet_);
  datagram(packet_.payload.subspan(8));
}

void Decoder::datagram(Bytes data) {
  if (listener_.on_udp(packet_, data)) return;
  switch (
      kind_of_datagram(data, data.size() + packet_.missing, packet_.source.port, packet_.destination.port)) {
    case DatagramKind::other:
      return;
    case DatagramKind::gtp:
      return gtp(data);
    case DatagramKind::possible_esp:
      if (depth_ >= kMaxTunnelDepth || !esp_.expects(esp_packet(data, true))) return;
      [[fallthrough]];
    case DatagramKind::esp:
      packet_.payload = data;
      return esp(true);
    case DatagramKind::ike:
      return esp_.note_key_exchange(packet_.source.address, packet_.destination.address);
    case DatagramKind::epdg_lookup:
      for (const Address& address : answered_addresses(data)) esp_.note_epdg(address);
      return;
    case DatagramKind::vxlan:
      return ethernet(data.subspan(8));
    case DatagramKind::geneve:
      if (const std::size_t header = 8 + data[0] * 4U; data.size() > header)
        ethertype(be16(data, 2), data.subspan(header));
      return;
    case DatagramKind::tzsp:
      return ethernet(tzsp_frame(data));
    case DatagramKind::scat:
      in_modem_log_ = true;
      return ip(data);
  }
}

void Decoder::gtp(Bytes bytes) {
  const std::optional<Bytes> inner = gtp_payload(bytes);
  if (!inner) return malformed("GTP-U");
  // An Ethernet PDU session (TS 23.501 5.6.10.2).
  if (is_bridged_frame(*inner, inner->size() + packet_.missing)) return ethernet(*inner);
  if (starts_as_ip(*inner)) return ip(*inner);
  if (!inner->empty()) listener_.on_undecoded("GTP-U without IP inside", *inner);
}

// RFC 2784 and RFC 2890; version 1 is that of RFC 2637.
void Decoder::gre(Bytes bytes) {
  if (bytes.size() < 4) return malformed("GRE");
  const unsigned flags = be16(bytes, 0);
  const std::uint16_t type = be16(bytes, 2);
  const bool has_sequence = (flags & 0x1000) != 0;
  std::size_t at = 4;
  if (flags & 0xC000) at += 4;
  if (flags & 0x2000) at += 4;
  if (has_sequence) at += 4;
  if ((flags & 0x0087) == 0x0081) at += 4;
  if (bytes.size() < at) return malformed("GRE");
  if (bytes.size() == at) return;
  if (type == 0x88BE || type == 0x22EB) return erspan(type, has_sequence, bytes.subspan(at));
  ethertype(type, bytes.subspan(at));
}

// Type I has no header and no GRE sequence number; type III may have a platform's header after its own.
void Decoder::erspan(std::uint16_t type, bool has_sequence, Bytes bytes) {
  if (bytes.size() < 20) return malformed("ERSPAN");
  if (type == 0x88BE) return ethernet(bytes.subspan(has_sequence ? 8 : 0));
  const Bytes inner = bytes.subspan((bytes[11] & 1) != 0 ? 20 : 12);
  const bool holds_ip = (bytes[10] >> 2 & 0x1F) == 2;
  return holds_ip ? ip(inner) : ethernet(inner);
}

}  // namespace imslint::net
