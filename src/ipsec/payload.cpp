#include "ipsec/payload.h"

#include <netinet/in.h>

#include <algorithm>

namespace imslint::ipsec {
namespace {

constexpr NullLayout kNullLayouts[] = {{0, 12}, {0, 16}, {8, 16}, {0, 24}, {0, 32}, {0, 0}};

std::uint64_t sum_words(Bytes bytes) {
  std::uint64_t sum = bytes.size() % 2 ? std::uint64_t{bytes.back()} << 8 : 0;
  for (std::size_t at = 0; at + 1 < bytes.size(); at += 2) sum += be16(bytes, at);
  return sum;
}

bool is_valid_sum(std::uint64_t sum) {
  return sum != 0 && sum % 0xFFFF == 0;
}

bool is_sound_tcp(Bytes tcp) {
  if (tcp.size() < 20) return false;
  constexpr std::uint8_t kSynAckOrRst = 0x16;
  const std::size_t header_size = std::size_t{tcp[12]} >> 4 << 2;
  return header_size >= 20 && header_size <= tcp.size() && (tcp[12] & 0x0E) == 0 &&
         (tcp[13] & kSynAckOrRst) && be16(tcp, 0) != 0 && be16(tcp, 2) != 0 && be16(tcp, 18) == 0;
}

bool is_sound_ipv4(Bytes ip) {
  if (ip.size() < 20 || ip[0] >> 4 != 4) return false;
  const std::size_t header_size = std::size_t{ip[0] & 15U} * 4;
  const std::size_t length = be16(ip, 2);
  if (header_size < 20 || length < header_size || length > ip.size()) return false;
  // A sender may add filler after the packet (RFC 4303 2.7).
  return length == ip.size() || is_valid_sum(sum_words(ip.first(header_size)));
}

bool is_sound_fragment(Bytes fragment) {
  if (fragment.size() <= 8) return false;
  const bool more_follow = fragment[3] & 1;
  return (fragment[0] == IPPROTO_UDP || fragment[0] == IPPROTO_TCP) && fragment[1] == 0 &&
         (fragment[3] & 6) == 0 && (!more_follow || fragment.size() % 8 == 0);
}

// Filler may follow the datagram (RFC 4303 2.7). Noise has a length that small too often, so more must fit
// then.
bool is_sound_udp(Bytes udp, const SaId& id) {
  if (udp.size() < 8 || be16(udp, 4) < 8 || be16(udp, 4) > udp.size()) return false;
  const Bytes datagram = udp.first(be16(udp, 4));
  if (datagram.size() == udp.size() || be16(udp, 6) == 0) return true;
  // Offloading and NAT leave checksums wrong.
  const auto is_text = [](std::uint8_t byte) { return byte >= ' ' && byte <= '~'; };
  return (datagram.size() >= 20 && std::ranges::all_of(datagram.subspan(8, 12), is_text)) ||
         has_valid_checksum({datagram, IPPROTO_UDP}, id);
}

bool is_sound_ipv6(Bytes ip) {
  if (ip.size() < 40 || ip[0] >> 4 != 6 || be16(ip, 4) + 40U > ip.size()) return false;
  const std::uint8_t next = ip[6];
  return be16(ip, 4) + 40U == ip.size() || next == IPPROTO_UDP || next == IPPROTO_TCP ||
         next == IPPROTO_ESP || next == IPPROTO_FRAGMENT || next == IPPROTO_ICMPV6;
}

std::optional<ClearText> clear_text_at(Bytes packet, NullLayout layout) {
  const std::size_t start = kEspHeaderSize + layout.iv_size;
  if (packet.size() < start + layout.icv_size) return std::nullopt;
  return strip_trailer(packet.subspan(start, packet.size() - start - layout.icv_size));
}

bool is_evidently_clear(const ClearText& text, const SaId& id) {
  const std::uint8_t protocol = text.payload.next_header;
  const bool is_transport = protocol == IPPROTO_TCP || protocol == IPPROTO_UDP;
  if (!text.has_default_padding && !is_transport) return false;
  return has_sound_header(text.payload, id) &&
         (text.has_default_padding || has_valid_checksum(text.payload, id));
}

}  // namespace

std::optional<ClearText> strip_trailer(Bytes plain) {
  if (plain.size() < 2) return std::nullopt;
  const std::size_t padding = plain[plain.size() - 2];
  if (padding + 2 > plain.size()) return std::nullopt;
  const std::size_t size = plain.size() - 2 - padding;
  std::size_t counted = 0;
  while (counted < padding && plain[size + counted] == counted + 1) ++counted;
  return ClearText{{plain.first(size), plain.back()}, counted == padding};
}

bool has_sound_header(const net::EspPayload& payload, const SaId& id) {
  Bytes bytes = payload.bytes;
  std::uint8_t protocol = payload.next_header;
  if (protocol == IPPROTO_DSTOPTS && bytes.size() >= 8 && (bytes[1] + 1U) * 8 <= bytes.size()) {
    protocol = bytes[0];
    bytes = bytes.subspan((bytes[1] + 1U) * 8);
  }
  switch (protocol) {
    case IPPROTO_UDP:
      return is_sound_udp(bytes, id);
    case IPPROTO_TCP:
      return is_sound_tcp(bytes);
    case IPPROTO_IPIP:
      return is_sound_ipv4(bytes);
    case IPPROTO_IPV6:
      return is_sound_ipv6(bytes);
    case IPPROTO_FRAGMENT:
      return is_sound_fragment(bytes);
    case IPPROTO_ICMP:
    case IPPROTO_ICMPV6:
      return bytes.size() >= 8 && has_valid_checksum({bytes, protocol}, id);
    default:
      return false;
  }
}

bool has_valid_checksum(const net::EspPayload& payload, const SaId& id) {
  std::uint64_t sum = sum_words(payload.bytes);
  if (payload.next_header != IPPROTO_ICMP) {
    sum += sum_words(id.source.bytes()) + sum_words(id.destination.bytes()) + payload.next_header +
           payload.bytes.size();
  }
  return is_valid_sum(sum);
}

bool is_opaque_protocol(std::uint8_t next_header) {
  return next_header == IPPROTO_ESP || next_header == IPPROTO_AH || next_header == IPPROTO_GRE ||
         next_header == IPPROTO_SCTP || next_header == IPPROTO_NONE;
}

std::optional<NullLayout> detect_null_layout(Bytes packet, const SaId& id) {
  std::optional<NullLayout> first;
  for (const NullLayout layout : kNullLayouts) {
    const auto text = clear_text_at(packet, layout);
    if (!text || !is_evidently_clear(*text, id)) continue;
    // TCP has no length field, so now and then two layouts look sound.
    if (has_valid_checksum(text->payload, id)) return layout;
    if (!first) first = layout;
  }
  return first;
}

std::optional<net::EspPayload> read_null_packet(Bytes packet, const SaId& id, NullLayout layout) {
  const auto text = clear_text_at(packet, layout);
  if (!text) return std::nullopt;
  const bool is_opaque = text->has_default_padding && is_opaque_protocol(text->payload.next_header);
  if (!is_opaque && !is_evidently_clear(*text, id)) return std::nullopt;
  return text->payload;
}

}  // namespace imslint::ipsec
