#pragma once

#include <cstdint>
#include <optional>
#include <unordered_map>

#include "base/envelope.h"
#include "sip/message.h"

namespace imslint::ims {

struct PortSighting {
  std::uint16_t port = 0;
  std::uint64_t frame = 0;
};

// Finds the UE's protected server port in what the network sends to it. The SAs join that port to the
// P-CSCF's client port, and the UE's client port to the P-CSCF's server port (TS 33.203 7.1).
class ServerPortFinder {
 public:
  // Takes a message of the UE. True if it is a request from the UE's client port to the P-CSCF's server port.
  bool learn(const Envelope& envelope, const sip::Message& message);

  // Takes a message of the network. The UE's own Via and Contact, echoed there, never suffice.
  std::optional<PortSighting> find(const Envelope& envelope, const sip::Message& message) const;

 private:
  bool arrives_at_server_port(const Envelope& envelope, const sip::Message& message) const;

  std::optional<std::uint16_t> ue_client_;
  std::optional<std::uint64_t> network_client_;
};

// Says for which of the UEs' ports a server port is still worth looking for in later messages.
class ServerPortSearches {
 public:
  bool is_due(const Endpoint& ue) const;
  // Takes each message of a UE once its search, if it had one, is over.
  void note(const Envelope& envelope, const sip::Message& message, const std::optional<PortSighting>& found);

 private:
  // Each search holds back all messages, so it is given up where the port never shows.
  static constexpr std::uint8_t kMaxSearches = 8;
  static constexpr std::size_t kMaxPorts = 1 << 18;

  std::unordered_map<std::uint64_t, std::uint8_t> searches_;  // by the hash of an endpoint
};

// The Request-URI of an initial request of the network, if it is the Contact that the UE registered.
std::string_view registered_contact_in(const Envelope& envelope, const sip::Message& message);

}  // namespace imslint::ims
