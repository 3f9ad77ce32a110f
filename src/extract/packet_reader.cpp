#include "extract/packet_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "extract/tls_streams.h"
#include "sip/start_line.h"

namespace imslint::extract {
namespace {

// For bytes that no decoder has placed.
bool has_lines_of_sip(Bytes bytes) {
  const auto holds = [&](std::string_view part) {
    return as_text(bytes).find(part) != std::string_view::npos;
  };
  return holds("SIP/2.0/") || holds("\r\nCall-ID:") || holds("\r\nm=audio ") || holds("\r\na=rtpmap:");
}

PacketEvent event_of(const net::TcpSegment& segment) {
  if (segment.has(net::TcpSegment::kReset)) return PacketEvent::reset;
  if (!segment.has(net::TcpSegment::kSyn)) return PacketEvent::none;
  return segment.has(net::TcpSegment::kAck) ? PacketEvent::accept : PacketEvent::connect;
}

}  // namespace

void PacketReader::use_fallback(Fallback* fallback, bool for_all_frames) {
  fallback_ = fallback;
  fallback_takes_all_ = for_all_frames;
}

void PacketReader::read(const capture::Frame& frame, std::uint64_t turn) {
  frame_ = frame.number;
  outbox_.turns().add(frame.number, turn);
  const std::uint64_t messages = outbox_.messages();
  esp_tunnel_.reset();
  advance_clock(frame);
  const bool decoded = !fallback_takes_all_ && decoder_.decode(frame);
  if (!decoded && !(fallback_ && fallback_->decode_frame(frame))) {
    outbox_.count_unread(frame.link_type == capture::kNoLinkType
                             ? "unknown link layer"
                             : fmt::format("link type {}", frame.link_type),
                         frame.number);
  }
  if (esp_tunnel_ && outbox_.messages() > messages) lost_fragments_.note_tunnel_with_sip(*esp_tunnel_);
  expire();
}

void PacketReader::wait_until(Micros time) {
  clock_.advance(time);
  expire();
}

void PacketReader::expire() {
  decoder_.expire();
  connections_.expire();
  while (esp_sequences_.waiting_since() != net::kNever && report_esp_skip(false)) {
  }
  if (!outbox_.holds_any()) return;
  for (outbox_.release(hold_rank()); outbox_.is_full(); outbox_.release(hold_rank())) {
    const std::uint64_t losses = outbox_.losses();
    give_up_oldest();
    if (outbox_.losses() != losses)
      notices().add("hold-limit", frame_,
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
  const FrameTurns& turns = outbox_.turns();
  return std::min({connections_.hold_rank(), turns.rank_before(decoder_.waiting_since()),
                   turns.rank_before(esp_sequences_.waiting_since())});
}

void PacketReader::give_up_oldest() {
  const std::uint64_t rank = hold_rank();
  if (rank == outbox_.turns().rank_before(decoder_.waiting_since())) {
    decoder_.give_up_oldest();
  } else if (rank == outbox_.turns().rank_before(esp_sequences_.waiting_since())) {
    report_esp_skip(true);
  } else {
    connections_.give_up_oldest();
  }
}

void PacketReader::finish() {
  while (hold_rank() != net::kNever) give_up_oldest();
  connections_.close_all();
  hep_.finish();
  if (fallback_) fallback_->finish();
  lost_fragments_.finish();
  outbox_.release(net::kNever);
}

bool PacketReader::carries_sip(const net::Packet& packet) const {
  return outbox_.carries_sip(packet.source.address, packet.destination.address);
}

// For a packet of which the capture holds only `data`.
bool PacketReader::may_start_sip(const net::Packet& packet, Bytes data) const {
  if (!may_start_message(data)) return false;
  const std::string_view text = sip::skip_padding(as_text(data));
  if (sip::is_start_of_message(text)) return true;
  return packet.uses_port(kSipPort) ||
         (!text.empty() && sip::opens_plainly(text) != sip::Opening::no && carries_sip(packet));
}

void PacketReader::report_cut(const net::Packet& packet, Bytes start) {
  if (packet.lost_fragment) {
    lost_fragments_.report(packet, start);
  } else {
    outbox_.report_snapped(loss_of(packet));
  }
}

bool PacketReader::on_udp(const net::Packet& packet, Bytes data) {
  if (net::may_be_rtp(data) && media_.count(packet, data)) return true;
  if (starts_as_hep(data)) {
    hep_.add_datagram(packet, data);
    return true;
  }
  if (packet.missing > 0) {
    if (!may_start_sip(packet, data)) return false;
    report_cut(packet, data);
    return true;
  }
  if (!sip::is_message(as_text(data))) {
    const std::string_view wrapping = unread_sip_wrapping(packet, data);
    if (!wrapping.empty()) outbox_.count_unread(wrapping, packet.frame);
    return !wrapping.empty();
  }
  Envelope envelope{packet.frame,   packet.time,         packet.source, packet.destination,
                    Transport::udp, packet.is_protected, packet.spi,    packet.synthetic};
  envelope.is_fragmented = packet.is_fragmented;
  if (packet.synthetic) {
    envelope.sender = packet.source.port == kSipPort ? Sender::network : Sender::ue;
    if (!std::exchange(has_noted_modem_log_, true)) {
      notices().add("modem-log", packet.frame,
                    "SIP from a modem's log has invented addresses: rows about transport, ports and "
                    "protection are not judged");
    }
  }
  lost_fragments_.note_whole(packet, data);
  lost_fragments_.note_clear(packet);
  outbox_.message(envelope, as_text(data));
  return true;
}

void PacketReader::on_tcp(const net::Packet& packet) {
  net::TcpSegment segment(packet);
  segment.arrival.rank = outbox_.turns().rank_of(packet.frame);
  // It comes too late for its stream, which sees the gap, or a retransmission, by itself.
  if (packet.lost_fragment) {
    if (may_start_sip(packet, segment.data)) report_cut(packet);
    return;
  }
  lost_fragments_.note_clear(packet);
  if (const PacketEvent event = event_of(segment); event != PacketEvent::none)
    outbox_.event({.frame = packet.frame,
                   .time = packet.time,
                   .source = packet.source,
                   .destination = packet.destination,
                   .event = event});
  if (hep_.add_segment(packet, segment) || connections_.add(packet, segment)) return;
  if (const auto carrier = carriers_.of_tcp(packet, segment, esp_)) return offer(packet, *carrier);
  if (packet.uses_port(kSipTlsPort) && as_text(segment.data).starts_with("\x17\x03"))
    return report_closed_tls(packet);
  connections_.screen(packet, segment);
}

void PacketReader::report_closed_tls(const net::Packet& packet) {
  if (esp_.has_tls_keys()) return report_unopened_tls(outbox_, packet);
  outbox_.count_undecoded("TLS on port 5061");
  if (!std::exchange(has_noted_tls_, true))
    notices().add("sip-over-tls", packet.frame,
                  "SIP over TLS was not read; supply a TLS key log with --keys FILE");
}

void PacketReader::on_sctp(const net::Packet& packet) {
  const auto carrier = carriers_.of_sctp(packet);
  if (carrier == Fallback::Carrier::sctp && packet.missing > 0) return report_cut(packet);
  if (carrier && packet.missing == 0) offer(packet, *carrier);
}

void PacketReader::offer(const net::Packet& packet, Fallback::Carrier carrier) {
  if (carrier != Fallback::Carrier::diameter && packet.missing > 0) return report_cut(packet);
  if (fallback_ && fallback_->decode_packet(packet, carrier)) return;
  if (carrier == Fallback::Carrier::diameter) return outbox_.count_undecoded("Diameter Cx");
  outbox_.count_unread(carrier == Fallback::Carrier::sctp  ? "SIP over SCTP"
                       : carrier == Fallback::Carrier::tls ? "TLS"
                                                           : "SIP over WebSocket",
                       packet.frame);
}

void PacketReader::on_esp(const net::Packet& packet, const net::EspPayload* clear) {
  if (packet.lost_fragment && lost_fragments_.has_clear_copy_of(packet)) return;
  // A tunnel numbers the media too, so what it skips says nothing about SIP.
  if (clear && (clear->next_header == net::kIpv4InIp || clear->next_header == net::kIpv6InIp)) {
    esp_tunnel_ = net::pair_hash(packet.source.address, packet.destination.address);
    return;
  }
  esp_sequences_.add(packet, clear && clear->next_header == net::kUdp, clock_.now());
  if (clear) return;
  if (packet.lost_fragment && carries_sip(packet)) return report_cut(packet);
  if (packet.lost_fragment) lost_fragments_.suspect(packet);
  outbox_.repeated_loss(loss_of(packet));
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
  if (packet.lost_fragment ? carries_sip(packet) || has_lines_of_sip(packet.payload)
                           : packet.uses_port(kSipPort)) {
    report_cut(packet);
  } else if (packet.lost_fragment) {
    lost_fragments_.suspect(packet);
  }
}

void PacketReader::on_undecoded(std::string_view reason, Bytes content) {
  if (has_lines_of_sip(content)) return outbox_.count_unread(fmt::format("SIP in {}", reason), frame_);
  outbox_.count_undecoded(reason);
}

}  // namespace imslint::extract
