#pragma once

#include <cstdint>
#include <string_view>

#include "extract/fallback.h"
#include "extract/hep.h"
#include "extract/lost_fragments.h"
#include "extract/media_ports.h"
#include "extract/other_carriers.h"
#include "extract/outbox.h"
#include "extract/sip_connections.h"
#include "net/decoder.h"
#include "net/esp_sequences.h"

namespace imslint::extract {

// From the frames of one recording to its messages and losses.
class PacketReader final : public FallbackHost, private net::PacketListener {
 public:
  PacketReader(Outbox& outbox, EspSession& esp, MediaPorts& media)
      : outbox_(outbox),
        esp_(esp),
        media_(media),
        decoder_(*this, esp, clock_, outbox.notices()),
        connections_(outbox, clock_) {}

  // `fallback` may be null. With `for_all_frames` the fast path sees only what the fallback hands back.
  void use_fallback(Fallback* fallback, bool for_all_frames);
  // Frames come in the order of time; see capture::FrameOrder.
  void read(const capture::Frame& frame, std::uint64_t turn);
  void wait_until(Micros time);
  // Stops waiting, and releases everything.
  void finish();

  void decode_ip(const capture::Frame& frame, Bytes packet) override { decoder_.decode_ip(frame, packet); }
  void decode_datagram(const net::Packet& packet) override { decoder_.decode_datagram(packet); }
  net::PacketListener& listener() override { return *this; }

 private:
  Notices& notices() { return outbox_.notices(); }
  bool on_udp(const net::Packet& packet, Bytes data) override;
  void on_tcp(const net::Packet& packet) override;
  void on_sctp(const net::Packet& packet) override;
  void on_icmp_error(const Envelope& error) override { outbox_.event(error); }
  void on_esp(const net::Packet& packet, const net::EspPayload* clear) override;
  void on_unknown_content(const net::Packet& packet) override;
  void on_undecoded(std::string_view reason, Bytes content) override;

  void advance_clock(const capture::Frame& frame);
  void expire();
  bool carries_sip(const net::Packet& packet) const;
  bool may_start_sip(const net::Packet& packet, Bytes data) const;
  void report_cut(const net::Packet& packet, Bytes start = {});
  void report_closed_tls(const net::Packet& packet);
  void offer(const net::Packet& packet, Fallback::Carrier carrier);
  bool report_esp_skip(bool force);
  std::uint64_t hold_rank() const;
  void give_up_oldest();

  Outbox& outbox_;
  EspSession& esp_;
  MediaPorts& media_;
  net::Clock clock_;
  net::Decoder decoder_;
  net::EspSequences esp_sequences_;
  SipConnections connections_;
  OtherCarriers carriers_;
  HepReader hep_{outbox_};
  LostFragments lost_fragments_{outbox_};
  std::uint64_t frame_ = 0;
  std::optional<std::uint64_t> esp_tunnel_;  // of the frame in hand, by the hash of its ends
  Fallback* fallback_ = nullptr;
  bool fallback_takes_all_ = false;
  bool time_is_behind_ = false;
  bool has_noted_modem_log_ = false;
  bool has_noted_tls_ = false;
};

}  // namespace imslint::extract
