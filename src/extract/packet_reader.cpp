#include "extract/packet_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "sip/start_line.h"

namespace imslint::extract {
namespace {

constexpr std::uint16_t kSipPort = 5060;
constexpr std::uint16_t kSipTlsPort = 5061;

Loss loss_of(const net::Packet& packet) {
  return {packet.frame, packet.source.address, packet.destination.address};
}

std::uint64_t rank_before(std::uint64_t frame) {
  return frame == net::kNever ? net::kNever : net::rank_of(frame) - 1;
}

}  // namespace

void PacketReader::use_fallback(Fallback* fallback, bool for_all_frames) {
  fallback_ = fallback;
  fallback_takes_all_ = for_all_frames;
}

void PacketReader::read(const capture::Frame& frame) {
  advance_clock(frame);
  const bool decoded = !fallback_takes_all_ && decoder_.decode(frame);
  if (!decoded && !(fallback_ && fallback_->decode_frame(frame))) {
    outbox_.count_unread(frame.link_type == capture::kNoLinkType
                             ? "unknown link layer"
                             : fmt::format("link type {}", frame.link_type),
                         frame.number);
  }

  decoder_.expire();
  connections_.expire();
  while (esp_sequences_.waiting_since() != net::kNever && report_esp_skip(false)) {
  }
  if (!outbox_.holds_any()) return;
  for (outbox_.release(hold_rank()); outbox_.is_full(); outbox_.release(hold_rank())) {
    const std::uint64_t losses = outbox_.losses();
    give_up_oldest();
    if (outbox_.losses() != losses)
      notices().add("hold-limit", frame.number,
                    "too many messages were waiting for a missing packet, which was given up early");
  }
}

void PacketReader::advance_clock(const capture::Frame& frame) {
  const Micros behind = clock_.advance(frame.time);
  if (behind <= 0) time_is_behind_ = false;
  if (behind <= kSecond || std::exchange(time_is_behind_, true)) return;
  notices().add("time-backwards", frame.number,
                fmt::format("time runs backwards by {}.{:03} s; frames are read in the order of the file",
                            behind / kSecond, behind % kSecond / 1000));
}

std::uint64_t PacketReader::hold_rank() const {
  return std::min(connections_.hold_rank(),
                  rank_before(std::min(decoder_.waiting_since(), esp_sequences_.waiting_since())));
}

void PacketReader::give_up_oldest() {
  const std::uint64_t rank = hold_rank();
  if (rank == rank_before(decoder_.waiting_since())) {
    decoder_.give_up_oldest();
  } else if (rank == rank_before(esp_sequences_.waiting_since())) {
    report_esp_skip(true);
  } else {
    connections_.give_up_oldest();
  }
}

void PacketReader::finish() {
  while (hold_rank() != net::kNever) give_up_oldest();
  connections_.close_all();
  outbox_.release(net::kNever);
}

bool PacketReader::carries_sip(const net::Packet& packet) const {
  return outbox_.carries_sip(packet.source.address, packet.destination.address);
}

// For a packet of which the capture holds only `data`.
bool PacketReader::may_start_sip(const net::Packet& packet, Bytes data) const {
  if (!data.empty() && data[0] == 0) return false;
  const std::string_view text = sip::skip_padding(as_text(data));
  if (sip::is_start_of_message(text)) return true;
  if (sip::opens_message(text) == sip::Opening::no) return false;
  return packet.uses_port(kSipPort) ||
         (!text.empty() && sip::opens_plainly(text) != sip::Opening::no && carries_sip(packet));
}

void PacketReader::report_cut(const net::Packet& packet) {
  if (packet.lost_fragment) {
    outbox_.report_loss("lost-fragment", loss_of(packet),
                        "the capture lacks a fragment of a datagram, which was not read");
  } else {
    outbox_.report_snapped(loss_of(packet), {rank_before(packet.frame)});
  }
}

bool PacketReader::on_udp(const net::Packet& packet, Bytes data) {
  if (packet.missing > 0) {
    if (!may_start_sip(packet, data)) return false;
    report_cut(packet);
    return true;
  }
  if (!sip::is_message(as_text(data))) {
    const std::string_view wrapping = unread_sip_wrapping(packet, data);
    if (!wrapping.empty()) outbox_.count_unread(wrapping, packet.frame);
    return !wrapping.empty();
  }
  Envelope envelope{packet.frame,   packet.time,         packet.source, packet.destination,
                    Transport::udp, packet.is_protected, packet.spi,    packet.synthetic};
  if (packet.synthetic) {
    envelope.sender = packet.source.port == kSipPort ? Sender::network : Sender::ue;
    if (!std::exchange(has_noted_modem_log_, true)) {
      notices().add("modem-log", packet.frame,
                    "SIP from a modem's log has invented addresses: rows about transport, ports and "
                    "protection are not judged");
    }
  }
  outbox_.message(envelope, as_text(data));
  return true;
}

void PacketReader::on_tcp(const net::Packet& packet) {
  const net::TcpSegment segment(packet);
  // It comes too late for its stream, which sees the gap, or a retransmission, by itself.
  if (packet.lost_fragment) {
    if (may_start_sip(packet, segment.data)) report_cut(packet);
    return;
  }
  if (connections_.add(packet, segment)) return;
  if (const auto carrier = carriers_.of_tcp(packet, segment)) return offer(packet, *carrier);
  if (packet.uses_port(kSipTlsPort) && as_text(segment.data).starts_with("\x17\x03")) {
    outbox_.count_undecoded("TLS on port 5061");
    if (!std::exchange(has_noted_tls_, true))
      notices().add("sip-over-tls", packet.frame, "SIP over TLS cannot be read");
    return;
  }
  connections_.screen(packet, segment);
}

void PacketReader::on_sctp(const net::Packet& packet) {
  const auto carrier = carriers_.of_sctp(packet);
  if (carrier == Fallback::Carrier::sctp && packet.missing > 0) return report_cut(packet);
  if (carrier && packet.missing == 0) offer(packet, *carrier);
}

void PacketReader::offer(const net::Packet& packet, Fallback::Carrier carrier) {
  if (carrier == Fallback::Carrier::websocket && packet.missing > 0) return report_cut(packet);
  if (fallback_ && fallback_->decode_packet(packet, carrier)) return;
  if (carrier == Fallback::Carrier::diameter) return outbox_.count_undecoded("Diameter Cx");
  outbox_.count_unread(carrier == Fallback::Carrier::sctp ? "SIP over SCTP" : "SIP over WebSocket",
                       packet.frame);
}

void PacketReader::on_esp(const net::Packet& packet, const net::EspPayload* clear) {
  // A tunnel numbers the media too, so what it skips says nothing about SIP.
  if (clear && (clear->next_header == net::kIpv4InIp || clear->next_header == net::kIpv6InIp)) return;
  esp_sequences_.add(packet, clear && clear->next_header == net::kUdp, clock_.now());
  if (clear) return;
  if (packet.lost_fragment && carries_sip(packet)) {
    report_cut(packet);
  } else {
    outbox_.repeated_loss(loss_of(packet));
  }
}

bool PacketReader::report_esp_skip(bool force) {
  const auto skip = esp_sequences_.take_overdue(clock_.now(), force);
  if (skip && outbox_.carries_sip(skip->source, skip->destination)) {
    outbox_.report_loss("esp-gap", {skip->frame, skip->source, skip->destination},
                        fmt::format("SPI 0x{:08x} skips {} of its sequence numbers, from {}", skip->spi,
                                    skip->count, skip->first));
  }
  return skip.has_value();
}

void PacketReader::on_unknown_content(const net::Packet& packet) {
  if (packet.lost_fragment ? carries_sip(packet) : packet.uses_port(kSipPort)) report_cut(packet);
}

}  // namespace imslint::extract
