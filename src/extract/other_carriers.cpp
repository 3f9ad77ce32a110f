#include "extract/other_carriers.h"

#include <algorithm>
#include <array>

#include "base/text.h"
#include "sip/start_line.h"

namespace imslint::extract {
namespace {

// RFC 6733 3; the application is that of TS 29.229 5.
bool starts_cx_message(Bytes data) {
  constexpr std::uint32_t kCxApplication = 16777216;
  return data.size() >= 20 && data[0] == 1 && data[1] == 0 && (data[4] & 0x0F) == 0 &&
         be32(data, 8) == kCxApplication;
}

}  // namespace

// RFC 7118 4.1.
bool upgrades_to_sip(std::string_view text) {
  if (!text.starts_with("GET ") && !text.starts_with("HTTP/1.1 101")) return false;
  while (!text.empty()) {
    std::string_view line = take_until(text, '\n');
    if (!iequals(take_until(line, ':'), "Sec-WebSocket-Protocol")) continue;
    while (!line.empty()) {
      if (iequals(trim(take_until(line, ',')), "sip")) return true;
    }
  }
  return false;
}

// RFC 6455 5.2: a text or binary frame of at least 126 bytes, as any SIP message is.
bool is_websocket_frame_with_sip(Bytes data) {
  std::array<char, 32> start{};
  if (data.size() < 8 + start.size() || (data[1] & 0x7F) != 126 ||
      ((data[0] & 0x7F) != 1 && (data[0] & 0x7F) != 2))
    return false;
  const bool masked = (data[1] & 0x80) != 0;
  for (std::size_t i = 0; i < start.size(); ++i)
    start[i] = static_cast<char>(masked ? data[8 + i] ^ data[4 + i % 4] : data[4 + i]);
  return sip::is_start_of_message({start.data(), start.size()});
}

std::optional<Fallback::Carrier> carrier_shown_by(Bytes data, const EspSession& keys) {
  if (starts_cx_message(data)) return Fallback::Carrier::diameter;
  if (upgrades_to_sip(as_text(data)) || is_websocket_frame_with_sip(data))
    return Fallback::Carrier::websocket;
  if (!keys.tls_keys_for(data).empty()) return Fallback::Carrier::tls;
  return std::nullopt;
}

bool may_start_message(Bytes data) {
  return (data.empty() || data[0] != 0) &&
         sip::opens_message(sip::skip_padding(as_text(data))) != sip::Opening::no;
}

std::optional<Fallback::Carrier> OtherCarriers::known(const net::Packet& packet) const {
  if (flows_.empty()) return std::nullopt;
  const auto flow = flows_.find(net::flow_hash(packet) + packet.protocol);
  return flow == flows_.end() ? std::nullopt : std::optional(flow->second);
}

Fallback::Carrier OtherCarriers::remember(const net::Packet& packet, Fallback::Carrier carrier) {
  // A flow that is forgotten is recognised again by its next message.
  if (flows_.size() >= kMaxFlows) flows_.clear();
  return flows_[net::flow_hash(packet) + packet.protocol] = carrier;
}

std::optional<Fallback::Carrier> OtherCarriers::of_tcp(const net::Packet& packet,
                                                       const net::TcpSegment& segment,
                                                       const EspSession& keys) {
  if (segment.has(net::TcpSegment::kSyn)) flows_.erase(net::flow_hash(packet) + packet.protocol);
  if (const auto carrier = known(packet)) return carrier;
  const auto carrier = carrier_shown_by(segment.data, keys);
  if (carrier) remember(packet, *carrier);
  return carrier;
}

// RFC 9260 3.2 and 3.3.1.
std::optional<Fallback::Carrier> OtherCarriers::of_sctp(const net::Packet& packet) {
  constexpr std::size_t kDataHeader = 16;
  if (const auto carrier = known(packet)) return carrier;
  for (Bytes chunks = packet.payload.subspan(12); chunks.size() > kDataHeader;) {
    const std::size_t length = std::min<std::size_t>(be16(chunks, 2), chunks.size());
    if (length < 4) break;
    if (chunks[0] == 0 && length > kDataHeader) {
      const Bytes data = chunks.subspan(kDataHeader, length - kDataHeader);
      if (starts_cx_message(data)) return remember(packet, Fallback::Carrier::diameter);
      if (sip::is_start_of_message(sip::skip_padding(as_text(data))))
        return remember(packet, Fallback::Carrier::sctp);
    }
    chunks = chunks.subspan(std::min((length + 3) / 4 * 4, chunks.size()));
  }
  return std::nullopt;
}

std::string_view unread_sip_wrapping(const net::Packet& packet, Bytes data) {
  if (data.size() < 32) return {};
  // RFC 3320 7.
  if (data[0] >= 0xF8 && data[0] != 0xFF && packet.uses_port(kSipPort)) return "SigComp";
  const std::string_view text = as_text(data);
  // Versions 1 and 2 of HEP start with their number, the length of the header and the address family.
  const bool is_old_hep = (data[0] == 1 || data[0] == 2) && (data[2] == 2 || data[2] == 10) &&
                          (data[3] == net::kUdp || data[3] == net::kTcp);
  const bool is_foreign_tzsp = packet.destination.port == net::kTzspPort && net::tzsp_frame(data).empty();
  const std::string_view name = is_old_hep                           ? "SIP in HEP 1 or 2"
                                : packet.uses_port(net::kL2tpPort)   ? "SIP in L2TP"
                                : packet.uses_port(net::kCapwapPort) ? "SIP in CAPWAP"
                                : is_foreign_tzsp                    ? "SIP in TZSP without Ethernet"
                                                                     : "";
  return !name.empty() && text.find("SIP/2.0/") != std::string_view::npos ? name : std::string_view();
}

}  // namespace imslint::extract
