#pragma once

#include <cstdint>
#include <string_view>

#include "base/envelope.h"
#include "base/notice.h"
#include "capture/frame_source.h"
#include "net/clock.h"
#include "net/datagram_kind.h"
#include "net/esp_handler.h"
#include "net/fragments.h"
#include "net/packet.h"

namespace imslint::net {

// SCAT puts the SIP messages of a modem's log between 10.0.0.2:50600 and 10.0.0.1:5060.
bool has_scat_addresses(const Packet& packet);

// Takes what the decoder finds. Views last for the call.
class PacketListener {
 public:
  virtual ~PacketListener() = default;
  // True if the datagram was taken; if not, it is tried as a tunnel.
  virtual bool on_udp(const Packet& /*packet*/, Bytes /*data*/) { return false; }
  virtual void on_tcp(const Packet& /*packet*/) {}
  virtual void on_sctp(const Packet& /*packet*/) {}
  virtual void on_icmp_error(const Envelope& /*error*/) {}
  // Before its content is decoded. `clear` is null if the packet is unreadable.
  virtual void on_esp(const Packet& /*packet*/, const EspPayload* /*clear*/) {}
  // True if the fragment was taken; if not, it is reassembled.
  virtual bool on_fragment() { return false; }
  // A packet of which too little was captured to tell what it carried. If its first fragment is lost, its
  // payload is the others.
  virtual void on_unknown_content(const Packet& /*packet*/) {}
  virtual void on_undecoded(std::string_view /*reason*/, Bytes /*content*/) {}
};

// Takes frames apart down to the innermost transport: link layers, tunnels, fragments and ESP.
class Decoder {
 public:
  // All four must outlive the decoder.
  Decoder(PacketListener& listener, EspHandler& esp, const Clock& clock, Notices& notices)
      : listener_(listener), esp_(esp), clock_(clock), notices_(notices) {}

  // False if the frame has a link layer that may carry IP, and that only another decoder can read.
  bool decode(const capture::Frame& frame);
  // For an IP packet that another decoder found in the frame.
  void decode_ip(const capture::Frame& frame, Bytes packet);
  // The same for a UDP datagram, whose data is the payload of `packet`.
  void decode_datagram(const Packet& packet);

  // Call between frames: gives up the datagrams whose fragments are overdue.
  void expire() {
    if (!fragments_.empty()) give_up(false);
  }
  void give_up_oldest() { give_up(true); }
  // The first frame of the oldest unfinished datagram, or kNever.
  std::uint64_t waiting_since() const { return fragments_.waiting_since(); }

 private:
  void begin(std::uint64_t frame, Micros time);
  void give_up(bool force);
  bool descend();
  void malformed(std::string_view layer);

  // link_layers.cpp
  void ethernet(Bytes bytes);
  void ethertype(std::uint16_t type, Bytes bytes);
  void mpls(Bytes bytes);
  void ppp(Bytes bytes);

  // decoder.cpp
  void ip(Bytes bytes);
  void ipv4(Bytes bytes);
  void ipv6(Bytes bytes);
  void set_payload(Bytes captured, std::size_t length);
  bool reassemble(const Fragment& fragment);
  bool skip_extension_headers();
  void transport();
  bool read_ports(std::size_t header_size);
  EspPacket esp_packet(Bytes bytes, bool in_udp) const;
  void esp(bool in_udp);

  // tunnels.cpp
  void udp();
  void datagram(Bytes data);
  void gtp(Bytes bytes);
  void gre(Bytes bytes);
  void erspan(std::uint16_t type, bool has_sequence, Bytes bytes);

  PacketListener& listener_;
  EspHandler& esp_;
  const Clock& clock_;
  Notices& notices_;
  Fragments fragments_;

  // Of the frame in hand.
  Packet packet_;
  int depth_ = 0;
  int esp_depth_ = 0;
  bool in_modem_log_ = false;
  bool foreign_link_ = false;
};

}  // namespace imslint::net
