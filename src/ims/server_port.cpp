#include "ims/server_port.h"

#include "ims/ports.h"
#include "net/packet.h"

namespace imslint::ims {

bool ServerPortFinder::learn(const Envelope& envelope, const sip::Message& message) {
  if (!message.is_request() || envelope.synthetic) return false;
  const auto verified = [&](std::string_view name) {
    return security_parameter(message, sip::HeaderId::security_verify, name);
  };
  const std::uint16_t port = envelope.destination.port;
  bool goes_to_server = envelope.is_protected && envelope.transport == Transport::udp;
  if (message.has(sip::HeaderId::security_verify)) {
    network_client_ = verified("port-c");
    // A request may also take the connection that the P-CSCF opened.
    const bool goes_to_client = network_client_ == port && verified("spi-c") == envelope.spi;
    goes_to_server = envelope.is_protected ? !goes_to_client : verified("port-s") == port;
  }
  if (goes_to_server) ue_client_ = envelope.source.port;
  return goes_to_server;
}

std::optional<PortSighting> ServerPortFinder::find(const Envelope& envelope,
                                                   const sip::Message& message) const {
  if (envelope.synthetic) return std::nullopt;
  if (arrives_at_server_port(envelope, message))
    return PortSighting{envelope.destination.port, envelope.frame};
  const auto registered = uri_port(registered_contact_in(envelope, message));
  // In clear, a request may be for a client that has no SAs.
  if (!registered || !envelope.is_protected) return std::nullopt;
  return PortSighting{*registered, envelope.frame};
}

bool ServerPortFinder::arrives_at_server_port(const Envelope& envelope, const sip::Message& message) const {
  const std::uint16_t port = envelope.destination.port;
  if (port == ue_client_) return false;
  if (envelope.source.port == network_client_) return true;
  if (!envelope.is_protected) return false;
  // A P-CSCF names its server port in the Via, so a request from another port is from its client port.
  if (message.is_request())
    return envelope.source.port != via_port(message) || uri_port(message.request_uri()) == port;
  return envelope.transport == Transport::udp && ue_client_ && via_port(message) == port;
}

bool ServerPortSearches::is_due(const Endpoint& ue) const {
  const auto known = searches_.find(net::endpoint_hash(ue));
  return known == searches_.end() || known->second < kMaxSearches;
}

void ServerPortSearches::note(const Envelope& envelope, const sip::Message& message,
                              const std::optional<PortSighting>& found) {
  if (searches_.size() >= kMaxPorts) searches_.clear();
  const auto settle = [&](std::optional<std::uint64_t> port) {
    if (port)
      searches_[net::endpoint_hash({envelope.source.address, static_cast<std::uint16_t>(*port)})] =
          kMaxSearches;
  };
  if (found) {
    settle(envelope.source.port);
    settle(found->port);
  } else if (envelope.is_protected || message.has(sip::HeaderId::security_verify)) {
    std::uint8_t& count = searches_[net::endpoint_hash(envelope.source)];
    if (count < kMaxSearches) ++count;
  }
  if (message.method() != "REGISTER") return;
  for (const std::string_view name : {"port-c", "port-s"})
    settle(security_parameter(message, sip::HeaderId::security_client, name));
}

std::string_view registered_contact_in(const Envelope& envelope, const sip::Message& message) {
  const bool is_initial = message.is_request() && message.to_tag().empty();
  return is_initial && uri_names(message.request_uri(), envelope.destination.address) ? message.request_uri()
                                                                                      : "";
}

}  // namespace imslint::ims
