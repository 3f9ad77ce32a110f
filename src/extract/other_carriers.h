#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <unordered_map>

#include "extract/esp_session.h"
#include "extract/fallback.h"
#include "net/tcp_segment.h"

namespace imslint::extract {

constexpr std::uint16_t kSipPort = 5060;
constexpr std::uint16_t kSipTlsPort = 5061;

// Recognises the SIP and Cx traffic that the fast path does not read, so that no other reaches the fallback.
class OtherCarriers {
 public:
  static constexpr std::size_t kMaxFlows = 100'000;

  std::optional<Fallback::Carrier> of_tcp(const net::Packet& packet, const net::TcpSegment& segment,
                                          const EspSession& keys);
  std::optional<Fallback::Carrier> of_sctp(const net::Packet& packet);

 private:
  std::optional<Fallback::Carrier> known(const net::Packet& packet) const;
  Fallback::Carrier remember(const net::Packet& packet, Fallback::Carrier carrier);

  std::unordered_map<std::uint64_t, Fallback::Carrier> flows_;
};

// The carrier that this TCP data shows by itself.
std::optional<Fallback::Carrier> carrier_shown_by(Bytes data, const EspSession& keys);
bool upgrades_to_sip(std::string_view text);
bool is_websocket_frame_with_sip(Bytes data);

// For the start of a packet that was cut.
bool may_start_message(Bytes data);

// The name of the wrapping if a datagram holds SIP in one that is not read, or nothing.
std::string_view unread_sip_wrapping(const net::Packet& packet, Bytes data);

}  // namespace imslint::extract
