#include "net/decoder.h"

#include <fmt/core.h>

#include <algorithm>

#include "net/icmp.h"

namespace imslint::net {
namespace {

enum ExtensionHeader : std::uint8_t {
  kHopByHop = 0,
  kRouting = 43,
  kFragmentHeader = 44,
  kAuthentication = 51,
  kDestinationOptions = 60,
};

}  // namespace

void Decoder::begin(std::uint64_t frame, Micros time) {
  packet_.frame = frame;
  packet_.time = time;
  packet_.missing = 0;
  packet_.lost_fragment = packet_.is_fragmented = false;
  depth_ = esp_depth_ = 0;
  in_modem_log_ = foreign_link_ = false;
}

void Decoder::decode_ip(const capture::Frame& frame, Bytes packet) {
  begin(frame.number, frame.time);
  ip(packet);
}

void Decoder::decode_datagram(const Packet& packet) {
  begin(packet.frame, packet.time);
  packet_ = packet;
  datagram(packet.payload);
}

void Decoder::give_up(bool force) {
  while (const auto remains = fragments_.take_stale(clock_.now(), force)) {
    force = false;
    if (remains->over_limit) {
      notices_.add("fragment-limit", remains->packet.frame,
                   "too many datagrams are waiting for fragments; the oldest was dropped");
    }
    begin(remains->packet.frame, remains->packet.time);
    depth_ = remains->depth;
    packet_ = remains->packet;
    packet_.payload = remains->bytes;
    packet_.missing = 1;
    packet_.lost_fragment = true;
    if (!remains->has_start) {
      listener_.on_unknown_content(packet_);
    } else {
      transport();
    }
  }
}

bool Decoder::descend() {
  if (++depth_ <= kMaxTunnelDepth) return true;
  notices_.add("tunnel-limit", packet_.frame,
               fmt::format("more than {} nested tunnels; the frame was not read", kMaxTunnelDepth));
  listener_.on_undecoded("nested too deeply", {});
  return false;
}

void Decoder::malformed(std::string_view layer) {
  if (!packet_.lost_fragment) listener_.on_undecoded(fmt::format("cut or malformed {} header", layer), {});
}

void Decoder::ip(Bytes bytes) {
  if (!descend()) return;
  packet_.is_protected = packet_.synthetic = false;
  packet_.spi = 0;
  packet_.source.port = packet_.destination.port = 0;
  const int version = bytes.empty() ? 0 : bytes[0] >> 4;
  if (version == 4 && bytes.size() >= 20) {
    ipv4(bytes);
  } else if (version == 6 && bytes.size() >= 40) {
    ipv6(bytes);
  } else {
    malformed("IP");
  }
}

void Decoder::set_payload(Bytes captured, std::size_t length) {
  packet_.payload = captured.first(std::min(length, captured.size()));
  packet_.missing = length - packet_.payload.size();
}

void Decoder::ipv4(Bytes bytes) {
  const std::size_t header = (bytes[0] & 0x0FU) * 4;
  // Segmentation offload leaves the length at zero.
  const std::size_t length = be16(bytes, 2) == 0 ? bytes.size() : be16(bytes, 2);
  if (header < 20 || header > std::min(length, bytes.size())) return malformed("IP");
  packet_.source.address = Address(bytes.subspan(12, 4));
  packet_.destination.address = Address(bytes.subspan(16, 4));
  packet_.protocol = bytes[9];
  packet_.label = be16(bytes, 4);
  set_payload(bytes.subspan(header), length - header);
  const unsigned field = be16(bytes, 6);
  if ((field & 0x3FFF) != 0 &&
      !reassemble({be16(bytes, 4), (field & 0x1FFF) * 8, (field & 0x2000) != 0, depth_}))
    return;
  transport();
}

void Decoder::ipv6(Bytes bytes) {
  packet_.source.address = Address(bytes.subspan(8, 16));
  packet_.destination.address = Address(bytes.subspan(24, 16));
  packet_.protocol = bytes[6];
  packet_.label = be16(bytes, 2);
  set_payload(bytes.subspan(40), be16(bytes, 4) == 0 ? bytes.size() - 40 : be16(bytes, 4));
  transport();
}

bool Decoder::reassemble(const Fragment& fragment) {
  if (listener_.on_fragment()) return false;
  packet_.is_fragmented = true;
  if (packet_.missing == 0) return fragments_.add(packet_, fragment, clock_.now());
  // A cut fragment can complete nothing, but the first one tells what was lost.
  if (fragment.offset != 0) listener_.on_unknown_content(packet_);
  return fragment.offset == 0;
}

bool Decoder::skip_extension_headers() {
  while (true) {
    const std::uint8_t type = packet_.protocol;
    if (type != kHopByHop && type != kRouting && type != kFragmentHeader && type != kAuthentication &&
        type != kDestinationOptions) {
      return true;
    }
    const Bytes bytes = packet_.payload;
    std::size_t size = 8;
    if (bytes.size() >= size && type != kFragmentHeader)
      size += bytes[1] * (type == kAuthentication ? 4U : 8U);
    if (bytes.size() < size) {
      malformed("IP extension");
      return false;
    }
    packet_.protocol = bytes[0];
    packet_.payload = bytes.subspan(size);
    if (type != kFragmentHeader) continue;
    const unsigned field = be16(bytes, 2);
    if ((field & 0xFFF9) == 0) continue;  // an atomic fragment stands alone (RFC 6946)
    if (!reassemble({be32(bytes, 4), field & 0xFFF8, (field & 1) != 0, depth_}) || !descend()) return false;
  }
}

bool Decoder::read_ports(std::size_t header_size) {
  if (packet_.payload.size() >= 4) {
    packet_.source.port = be16(packet_.payload, 0);
    packet_.destination.port = be16(packet_.payload, 2);
  }
  if (packet_.payload.size() >= header_size) return true;
  if (packet_.missing > 0) listener_.on_unknown_content(packet_);
  malformed("transport");
  return false;
}

void Decoder::transport() {
  if (!skip_extension_headers()) return;
  switch (packet_.protocol) {
    case kUdp:
      if (read_ports(8)) udp();
      return;
    case kTcp:
      if (read_ports(20)) listener_.on_tcp(packet_);
      return;
    case kSctp:
      if (read_ports(12)) listener_.on_sctp(packet_);
      return;
    case kIcmp:
    case kIcmpV6:
      if (const auto error = read_icmp_error(packet_)) listener_.on_icmp_error(*error);
      return;
    case kEsp:
      return esp(false);
    case kIpv4InIp:
    case kIpv6InIp:
      return ip(packet_.payload);
    case kGre:
      return gre(packet_.payload);
    default:
      return;
  }
}

EspPacket Decoder::esp_packet(Bytes bytes, bool in_udp) const {
  return {packet_.frame,
          packet_.time,
          packet_.source.address,
          packet_.destination.address,
          bytes,
          packet_.missing > 0,
          in_udp,
          esp_depth_};
}

void Decoder::esp(bool in_udp) {
  const Bytes bytes = packet_.payload;
  if (bytes.size() < 8) return malformed("ESP");
  if (!descend()) return;
  packet_.spi = be32(bytes, 0);
  std::optional<EspPayload> clear;
  if (!packet_.lost_fragment) clear = esp_.open(esp_packet(bytes, in_udp));
  ++esp_depth_;
  listener_.on_esp(packet_, clear ? &*clear : nullptr);
  if (!clear) return;
  packet_.is_protected = true;  // until ip() finds that this was a tunnel
  packet_.protocol = clear->next_header;
  packet_.payload = clear->bytes;
  transport();
}

}  // namespace imslint::net
