#include "extract/frame_screen.h"

#include "extract/hep.h"
#include "extract/other_carriers.h"
#include "extract/stream_screen.h"
#include "net/rtp.h"
#include "sip/start_line.h"

namespace imslint::extract {

FrameScreen::Verdict FrameScreen::look_at(const capture::Frame& frame) {
  verdict_ = Verdict::unrelated;
  return decoder_.decode(frame) ? verdict_ : Verdict::wanted;
}

bool FrameScreen::on_udp(const net::Packet& packet, Bytes data) {
  // It may yet be ESP, which the decoder then tries.
  if (net::may_be_rtp(data)) return !want();
  const bool may_be_sip = packet.missing > 0 ? may_start_message(data) : sip::is_message(as_text(data));
  return (may_be_sip || starts_as_hep(data) || !unread_sip_wrapping(packet, data).empty()) && want();
}

void FrameScreen::on_tcp(const net::Packet& packet) {
  // Acknowledgements and binary pieces may stand in the file before the segment that shows SIP.
  constexpr std::uint8_t kDullSegmentsWanted = 32;
  constexpr std::uint8_t kAlwaysWanted = 255;
  dull_segments_.resize(kFlowSlots);
  std::uint8_t& dull = dull_segments_[net::flow_hash(packet) % kFlowSlots];
  const net::TcpSegment segment(packet);
  const bool has_syn = segment.has(net::TcpSegment::kSyn);
  if (packet.uses_port(kSipPort) || packet.uses_port(kSipTlsPort) ||
      (dull != kAlwaysWanted && shows_wanted_protocol(segment.data)))
    dull = kAlwaysWanted;
  if (dull == kAlwaysWanted) {
    want();
    return;
  }
  const bool may_be_sip = !segment.data.empty() && may_be_piece_of_sip(segment.data);
  if (has_syn || (may_be_sip && starts_with_text(as_text(segment.data)))) dull = 0;
  if (dull < kDullSegmentsWanted || may_be_sip) want();
  if (dull < kDullSegmentsWanted) ++dull;
}

bool FrameScreen::shows_wanted_protocol(Bytes data) const {
  constexpr std::uint8_t kTlsApplicationData = 23;
  if (data.empty() || data[0] == kTlsApplicationData) return false;
  return (may_be_piece_of_sip(data) && names_sip_version(as_text(data))) || carrier_shown_by(data, keys_) ||
         starts_as_hep(data);
}

std::optional<net::EspPayload> FrameScreen::open(const net::EspPacket& packet) {
  // Packets that overtake each other on the way lie closer together.
  constexpr Micros kSmallestStep = kSecond / 1000;
  const HighestEsp now{net::directed_hash(packet.source, packet.destination) + be32(packet.bytes, 0),
                       be32(packet.bytes, 4), packet.time};
  HighestEsp& highest = highest_esp_[now.association % highest_esp_.size()];
  const bool is_known = now.association == highest.association;
  want();
  if (is_known && now.sequence > highest.sequence && highest.time - now.time >= kSmallestStep) {
    verdict_ = Verdict::after_clock_step;
    highest_esp_ = {};
  }
  if (!is_known || now.sequence > highest.sequence ||
      (now.sequence == highest.sequence && now.time < highest.time))
    highest = now;
  return std::nullopt;
}

}  // namespace imslint::extract
