#include <fmt/core.h>

#include "net/decoder.h"

namespace imslint::net {
namespace {

enum LinkType : int {
  kLinkNull = 0,
  kLinkEthernet = 1,
  kLinkPpp = 9,
  kLinkRawBsd = 12,
  kLinkRawOpenBsd = 14,
  kLinkRaw = 101,
  kLinkLoop = 108,
  kLinkLinuxCooked = 113,
  kLinkIpv4 = 228,
  kLinkIpv6 = 229,
  kLinkLinuxCooked2 = 276,
};

constexpr std::uint16_t kSmallestEthertype = 0x0600;  // below it, the field is the length of an LLC frame

bool is_vlan(std::uint16_t type) {
  return type == 0x8100 || type == 0x88A8 || type == 0x9100 || type == 0x9200;
}

// TRILL, MACsec, provider backbone bridging, FabricPath, VN-Tag and the network service header.
bool is_foreign_encapsulation(std::uint16_t type) {
  return type == 0x22F3 || type == 0x88E5 || type == 0x88E7 || type == 0x8903 || type == 0x8926 ||
         type == 0x894F;
}

// ARP, RARP, slow protocols, PPPoE discovery, EAPOL, LLDP, PTP, CFM and the loopback test.
bool is_link_control(std::uint16_t type) {
  return type == 0x0806 || type == 0x8035 || type == 0x8809 || type == 0x8863 || type == 0x888E ||
         type == 0x88CC || type == 0x88F7 || type == 0x8902 || type == 0x9000;
}

std::optional<Bytes> ppp_ip_packet(Bytes bytes) {
  if (bytes.size() >= 2 && be16(bytes, 0) == 0xFF03) bytes = bytes.subspan(2);
  if (bytes.size() < 2) return std::nullopt;
  const bool compressed = (bytes[0] & 1) != 0;  // RFC 1661 6.5
  const std::uint16_t protocol = compressed ? bytes[0] : be16(bytes, 0);
  if (protocol != 0x21 && protocol != 0x57) return std::nullopt;
  return bytes.subspan(compressed ? 1 : 2);
}

}  // namespace

bool Decoder::decode(const capture::Frame& frame) {
  begin(frame.number, frame.time);
  const Bytes bytes = frame.bytes;
  const auto has_header = [&](std::size_t size) {
    if (bytes.size() < size) malformed("link");
    return bytes.size() >= size;
  };
  switch (frame.link_type) {
    case kLinkEthernet:
      ethernet(bytes);
      break;
    case kLinkLinuxCooked:
      if (has_header(16)) ethertype(be16(bytes, 14), bytes.subspan(16));
      break;
    case kLinkLinuxCooked2:
      if (has_header(20)) ethertype(be16(bytes, 0), bytes.subspan(20));
      break;
    case kLinkNull:
    case kLinkLoop:
      // The address family differs by system and byte order; the IP version says as much.
      if (has_header(4)) ip(bytes.subspan(4));
      break;
    case kLinkPpp:
      // Compressed headers and multilink are left to the other decoder.
      if (const auto packet = ppp_ip_packet(bytes)) {
        ip(*packet);
        break;
      }
      return false;
    case kLinkRaw:
    case kLinkRawBsd:
    case kLinkRawOpenBsd:
    case kLinkIpv4:
    case kLinkIpv6:
      ip(bytes);
      break;
    default:
      return false;
  }
  return !foreign_link_;
}

void Decoder::ethernet(Bytes bytes) {
  if (bytes.size() < 14) return malformed("Ethernet");
  ethertype(be16(bytes, 12), bytes.subspan(14));
}

void Decoder::ethertype(std::uint16_t type, Bytes bytes) {
  for (; is_vlan(type); bytes = bytes.subspan(4)) {
    if (bytes.size() < 4) return malformed("VLAN");
    type = be16(bytes, 2);
  }
  switch (type) {
    case 0x0800:
    case 0x86DD:
      return ip(bytes);
    case 0x8847:
    case 0x8848:
      return mpls(bytes);
    case 0x8864:
      return bytes.size() < 6 ? malformed("PPPoE") : ppp(bytes.subspan(6));
    case 0x880B:
      return ppp(bytes);
    case 0x6558:  // a bridged frame in GRE or Geneve
      if (descend()) ethernet(bytes);
      return;
    default:
      break;
  }
  if (type < kSmallestEthertype) {
    const bool is_snap = bytes.size() >= 8 && be32(bytes, 0) == 0xAAAA0300 && be16(bytes, 4) == 0;
    if (is_snap && descend()) ethertype(be16(bytes, 6), bytes.subspan(8));
  } else if (is_foreign_encapsulation(type) && depth_ == 0) {
    foreign_link_ = true;
  } else if (!is_link_control(type)) {
    listener_.on_undecoded(fmt::format("EtherType 0x{:04x}", type), bytes);
  }
}

void Decoder::mpls(Bytes bytes) {
  for (bool bottom = false; !bottom; bytes = bytes.subspan(4)) {
    if (bytes.size() < 8) return malformed("MPLS");
    bottom = (bytes[2] & 1) != 0;
  }
  // Nothing names the payload, so go by its first four bits (RFC 4385 2).
  const int first = bytes[0] >> 4;
  if (first == 4 || first == 6) return ip(bytes);
  if (descend()) ethernet(first == 0 ? bytes.subspan(4) : bytes);
}

void Decoder::ppp(Bytes bytes) {
  if (bytes.size() < 2) return malformed("PPP");
  if (const auto packet = ppp_ip_packet(bytes)) ip(*packet);
}

}  // namespace imslint::net
