#include "ims/roles.h"

#include <utility>

#include "base/text.h"
#include "ims/role_signs.h"
#include "sip/element.h"
#include "sip/params.h"

namespace imslint::ims {
namespace {

sip::HostPort top_via(const sip::Message& message) {
  return sip::split_host_port(sip::split_via(message.first(sip::HeaderId::via).value).sent_by);
}

}  // namespace

Roles::Roles(const std::vector<Address>& ues) : ues_given_(!ues.empty()) {
  for (const Address& ue : ues) hosts_[ue].role = Role::ue;
}

const Roles::Host& Roles::host(const Address& address) const {
  static const Host unseen;
  const auto found = hosts_.find(address);
  return found == hosts_.end() ? unseen : found->second;
}

bool Roles::learn(const Envelope& envelope, const sip::Message& message) {
  if (envelope.source.address.empty()) {
    if (logged_ue_hosts_.size() >= kMaxHosts) return false;
    if (message.is_request() && is_surely_from_ue(envelope, message))
      logged_ue_hosts_.emplace(top_via(message).host);
    return true;
  }
  const bool one_host = envelope.source.address == envelope.destination.address;
  if (!one_host && (ues_given_ || host(envelope.source.address).role == Role::ue ||
                    host(envelope.destination.address).role == Role::ue)) {
    return true;
  }
  if (hosts_.size() >= kMaxHosts) return false;
  if (is_surely_from_ue(envelope, message)) {
    learn_link(envelope.source, envelope.destination, message);
  } else if (is_surely_to_ue(message)) {
    learn_link(envelope.destination, envelope.source, message);
  } else if (!one_host) {
    Host& source = hosts_[envelope.source.address];
    source.bears_network_marks |= bears_network_marks(message);
    source.is_first_hop |= is_first_hop(message) && message.to_tag().empty() && message.method() != "OPTIONS";
    hosts_[envelope.destination.address].is_last_hop |= is_last_hop(envelope, message);
  }
  return true;
}

void Roles::learn_link(const Endpoint& ue, const Endpoint& network, const sip::Message& message) {
  Host& ue_host = hosts_[ue.address];
  if (ue.address != network.address) {
    if (ue_host.role == Role::network) return;
    ue_host.role = Role::ue;
    hosts_[network.address].role = Role::network;
    return;
  }
  if (!message.is_request() || (ues_given_ && ue_host.role != Role::ue)) return;
  ue_host.ue_ports.insert(ue.port);
  const std::string_view offer = message.first(sip::HeaderId::security_client).params;
  for (const auto port : {std::optional(top_via(message).port), sip::find_param(offer, "port-c"),
                          sip::find_param(offer, "port-s")}) {
    if (const auto number = parse_number(port.value_or("")))
      ue_host.ue_ports.insert(static_cast<std::uint16_t>(*number));
  }
}

std::optional<Sender> Roles::sender_of(const Envelope& envelope, const sip::Message& message) const {
  if (envelope.sender != Sender::unknown) return envelope.sender;
  if (envelope.source.address.empty()) {
    return logged_ue_hosts_.empty() ? std::nullopt : std::optional(sender_in_log(message));
  }
  const Host& source = host(envelope.source.address);
  const Host& destination = host(envelope.destination.address);
  if (envelope.source.address == envelope.destination.address) {
    if (source.ue_ports.contains(envelope.source.port)) return Sender::ue;
    return source.ue_ports.contains(envelope.destination.port) ? Sender::network : Sender::unknown;
  }
  if (source.role == Role::ue && destination.role == Role::ue) {
    return is_surely_from_ue(envelope, message) ? Sender::ue : Sender::unknown;
  }
  if (source.role == Role::ue) return Sender::ue;
  if (destination.role == Role::ue) return Sender::network;
  const auto is_decided = [](const Host& end) { return end.role == Role::network || end.settled; };
  if (ues_given_ || (is_decided(source) && is_decided(destination))) return Sender::unknown;
  return std::nullopt;
}

Sender Roles::settle(const Envelope& envelope, const sip::Message& message) {
  if (const auto sender = sender_of(envelope, message)) return *sender;
  if (envelope.source.address.empty()) return sender_in_log(message);
  if (hosts_.size() >= kMaxHosts) return Sender::unknown;
  Host& source = hosts_[envelope.source.address];
  Host& destination = hosts_[envelope.destination.address];
  const auto is_network = [](const Host& end) {
    return end.role == Role::network || end.bears_network_marks;
  };
  const auto is_ue_of = [&](const Host& end, const Host& peer) {
    if (is_network(end)) return false;
    return is_network(peer) ? end.is_first_hop || end.is_last_hop || envelope.is_protected
                            : end.is_first_hop && !peer.is_first_hop;
  };
  if (is_ue_of(source, destination)) {
    learn_link(envelope.source, envelope.destination, message);
    return Sender::ue;
  }
  if (is_ue_of(destination, source)) {
    learn_link(envelope.destination, envelope.source, message);
    return Sender::network;
  }
  source.settled = destination.settled = true;
  return Sender::unknown;
}

bool Roles::was_overlooked(const Address& ue) {
  const auto found = hosts_.find(ue);
  return found != hosts_.end() && std::exchange(found->second.settled, false);
}

// A log has no addresses, but the top Via names the client of each transaction.
Sender Roles::sender_in_log(const sip::Message& message) const {
  const bool one_via = message.elements(sip::HeaderId::via).size() <= 1;
  const bool ue_is_client = !logged_ue_hosts_.empty() ? logged_ue_hosts_.contains(top_via(message).host)
                            : message.is_request()    ? is_first_hop(message)
                                                      : one_via;
  return ue_is_client == message.is_request() ? Sender::ue : Sender::network;
}

}  // namespace imslint::ims
