#include "net/datagram_kind.h"

#include "net/epdg_lookup.h"

namespace imslint::net {
namespace {

// RFC 7296 3.1.
bool is_ike_v2(Bytes data, std::size_t size) {
  return data.size() >= 28 && data[17] == 0x20 && be32(data, 24) == size;
}

// RFC 4303 2.1, 2.2 and 2.4. An SA is replaced long before 2^24 packets of a handset. RTP, whose time stamp
// stands where the sequence number would, gets less room, so that next to none of it passes.
bool may_be_esp(Bytes data, std::size_t size) {
  const std::uint32_t sequence = be32(data, 4);
  const bool starts_as_rtp = data[0] >> 6 == 2;
  return sequence >> (starts_as_rtp ? 16 : 24) == 0 && sequence != 0 && be32(data, 0) > 255 &&
         size % 4 == 0 && size >= 28;
}

}  // namespace

DatagramKind kind_of_datagram(Bytes data, std::size_t size, std::uint16_t source_port, std::uint16_t port) {
  using enum DatagramKind;
  constexpr std::uint8_t kGtpUserData = 255;
  if (data.size() < 8) return other;
  const auto uses = [&](std::uint16_t wanted) { return source_port == wanted || port == wanted; };
  if (data[0] >> 4 == 3 && data[1] == kGtpUserData && (uses(kGtpUserPort) || be16(data, 2) + 8U == size))
    return gtp;
  // Beside ESP, IKE starts with four zero bytes (RFC 3948 2.2).
  if (be32(data, 0) == 0) return is_ike_v2(data.subspan(4), size - 4) ? ike : other;
  if (uses(kIkePort) && is_ike_v2(data, size)) return ike;
  if (uses(kNatTraversalPort)) return esp;
  if ((port == kVxlanPort || port == kLinuxVxlanPort) && (data[0] & 0xC8) == 0x08) return vxlan;
  if (port == kGenevePort && data[0] >> 6 == 0) return geneve;
  if (port == kScatPort && starts_as_ip(data)) return scat;
  if (uses(kDnsPort)) return answers_epdg_lookup(data) ? epdg_lookup : other;
  if (data[0] == 1 && !tzsp_frame(data).empty()) return tzsp;
  return may_be_esp(data, size) && !uses(kL2tpPort) && !uses(kCapwapPort) && !uses(kGtpUserPort)
             ? possible_esp
             : other;
}

// TS 29.281 5.1 and 5.2.
std::optional<Bytes> gtp_payload(Bytes data) {
  std::size_t at = (data[0] & 0x07) != 0 ? 12 : 8;
  if (data.size() < at) return std::nullopt;
  const bool has_extensions = (data[0] & 0x04) != 0;
  while (has_extensions && data[at - 1] != 0) {
    const std::size_t length = at < data.size() ? data[at] * 4U : 0;
    if (length == 0 || at + length > data.size()) return std::nullopt;
    at += length;
  }
  return data.subspan(at);
}

// Version 1, a received or a sent packet, Ethernet; then tags, of which only padding and the end have no
// length.
Bytes tzsp_frame(Bytes data) {
  constexpr std::uint8_t kPadding = 0;
  constexpr std::uint8_t kEnd = 1;
  if (data.size() < 4 || (be32(data, 0) & 0xFFFEFFFF) != 0x01000001) return {};
  for (std::size_t at = 4; at + 1 < data.size(); at += data[at] == kPadding ? 1 : 2 + data[at + 1]) {
    if (data[at] == kEnd) return data.subspan(at + 1);
  }
  return {};
}

bool is_bridged_frame(Bytes bytes, std::size_t size) {
  if (bytes.size() < 14) return false;
  // A MAC address may start as an IP header does, but hardly goes on with the right length.
  const int version = bytes[0] >> 4;
  if ((version == 4 && be16(bytes, 2) == size) || (version == 6 && be16(bytes, 4) + 40U == size))
    return false;
  // IPv4, IPv6, ARP, VLAN tags and PPPoE.
  const std::uint16_t type = be16(bytes, 12);
  return type == 0x0800 || type == 0x86DD || type == 0x0806 || type == 0x8100 || type == 0x88A8 ||
         type == 0x8864;
}

}  // namespace imslint::net
