#pragma once

#include <deque>
#include <unordered_map>
#include <vector>

#include "base/envelope.h"
#include "base/media_counts.h"
#include "base/notice.h"
#include "body/sdp.h"
#include "net/packet.h"
#include "net/rtp.h"
#include "sip/message.h"

namespace imslint::extract {

// Counts the RTP at the addresses and ports that SDP announces.
class MediaPorts {
 public:
  static constexpr std::size_t kMaxPorts = 100'000;
  static constexpr std::size_t kMaxSourcesPerPort = 8;

  explicit MediaPorts(Notices& notices) : notices_(notices) {}

  void on_message(const Envelope& envelope, const sip::MessagePtr& message);
  // `data` may be RTP. True if it is at an announced port.
  bool count(const net::Packet& packet, Bytes data);
  std::vector<MediaPort> finish();

 private:
  struct Source {
    bool is_received = true;
    RtpCounts counts;
    Micros first_time = 0;
    net::RtpCounter counter;
  };
  struct Port {
    MediaPort port;
    std::vector<std::pair<std::uint8_t, std::uint32_t>> clock_rates;  // by payload type
    std::vector<Source> sources;
    bool listens = true;
    Micros last_time = 0;
  };
  struct EndpointHash {
    std::size_t operator()(const Endpoint& end) const { return net::endpoint_hash(end); }
  };

  void read_announcements(const Envelope& envelope, const sip::Message& message);
  void announce(const Envelope& envelope, std::string_view call_id, const body::SdpStream& stream);
  Port* port_for(const Endpoint& end, const Envelope& envelope, std::string_view call_id);
  void note_limit(std::uint64_t frame);

  Notices& notices_;
  // Most captures hold no RTP, so SDP is read only once a packet looks like it.
  std::deque<std::pair<Envelope, sip::MessagePtr>> unread_;
  std::size_t unread_bytes_ = 0;
  std::deque<Port> ports_;
  std::unordered_map<Endpoint, Port*, EndpointHash> in_use_;
  bool has_counted_ = false;
};

}  // namespace imslint::extract
