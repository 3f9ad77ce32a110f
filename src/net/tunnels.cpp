#include "net/decoder.h"

namespace imslint::net {
namespace {

bool starts_as_ip(Bytes bytes) {
  return !bytes.empty() && (bytes[0] >> 4 == 4 || bytes[0] >> 4 == 6);
}

}  // namespace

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
  const Bytes data = packet_.payload.subspan(8);
  packet_.synthetic = in_modem_log_ && has_scat_addresses(packet_);
  if (listener_.on_udp(packet_, data) || data.size() < 8) return;

  const std::uint16_t port = packet_.destination.port;
  if (packet_.uses_port(kGtpUserPort) && data[0] >> 4 == 3) {
    gtp(data);
  } else if (packet_.uses_port(kNatTraversalPort)) {
    if (be32(data, 0) == 0) return;  // IKE (RFC 3948 2.2)
    packet_.payload = data;
    esp(true);
  } else if ((port == kVxlanPort || port == kLinuxVxlanPort) && (data[0] & 0xC8) == 0x08) {
    ethernet(data.subspan(8));
  } else if (port == kGenevePort && data[0] >> 6 == 0) {
    const std::size_t header = 8 + data[0] * 4U;
    if (data.size() > header) ethertype(be16(data, 2), data.subspan(header));
  } else if (port == kScatPort && starts_as_ip(data)) {
    in_modem_log_ = true;
    ip(data);
  }
}

// TS 29.281 5.1 and 5.2.
void Decoder::gtp(Bytes bytes) {
  constexpr std::uint8_t kUserData = 255;
  if (bytes[1] != kUserData) return;
  std::size_t at = (bytes[0] & 0x07) != 0 ? 12 : 8;
  if (bytes.size() < at) return malformed("GTP-U");
  const bool has_extensions = (bytes[0] & 0x04) != 0;
  while (has_extensions && bytes[at - 1] != 0) {
    const std::size_t length = at < bytes.size() ? bytes[at] * 4U : 0;
    if (length == 0 || at + length > bytes.size()) return malformed("GTP-U");
    at += length;
  }
  const Bytes inner = bytes.subspan(at);
  if (starts_as_ip(inner)) {
    ip(inner);
  } else if (!inner.empty()) {
    listener_.on_undecoded("GTP-U without IP inside");
  }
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
