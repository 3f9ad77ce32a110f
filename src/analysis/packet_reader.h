#pragma once

#include <cstdint>
#include <string_view>

#include "analysis/delivery.h"
#include "analysis/fallback.h"
#include "analysis/other_carriers.h"
#include "analysis/sip_connections.h"
#include "net/decoder.h"
#include "net/esp_sequences.h"

namespace imslint::analysis {

// From the frames of one recording to its messages and losses.
class PacketReader final : public FallbackHost, private net::PacketListener {
 public:
  PacketReader(Delivery& delivery, net::EspHandler& esp)
      : delivery_(delivery),
        decoder_(*this, esp, clock_, delivery.notices()),
        connections_(delivery, clock_) {}

  // `fallback` may be null. With `for_all_frames` the fast path sees only what the fallback hands back.
  void use_fallback(Fallback* fallback, bool for_all_frames);
  void read(const capture::Frame& frame);
  // Stops waiting, and releases everything.
  void finish();

  void decode_ip(const capture::Frame& frame, Bytes packet) override { decoder_.decode_ip(frame, packet); }
  net::PacketListener& listener() override { return *this; }

 private:
  Notices& notices() { return delivery_.notices(); }
  bool on_udp(const net::Packet& packet, Bytes data) override;
  void on_tcp(const net::Packet& packet) override;
  void on_sctp(const net::Packet& packet) override;
  void on_esp(const net::Packet& packet, const net::EspPayload* clear) override;
  void on_unknown_content(const net::Packet& packet) override;
  void on_undecoded(std::string_view reason) override { delivery_.count_undecoded(reason); }

  void advance_clock(const capture::Frame& frame);
  bool carries_sip(const net::Packet& packet) const;
  bool may_start_sip(const net::Packet& packet, Bytes data) const;
  void report_cut(const net::Packet& packet);
  void offer(const net::Packet& packet, Fallback::Carrier carrier);
  bool report_esp_skip(bool force);
  std::uint64_t hold_rank() const;
  void give_up_oldest();

  Delivery& delivery_;
  net::Clock clock_;
  net::Decoder decoder_;
  net::EspSequences esp_sequences_;
  SipConnections connections_;
  OtherCarriers carriers_;
  Fallback* fallback_ = nullptr;
  bool fallback_takes_all_ = false;
  bool time_is_behind_ = false;
  bool has_noted_modem_log_ = false;
  bool has_noted_tls_ = false;
};

}  // namespace imslint::analysis
