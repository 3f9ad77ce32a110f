#include "ims/roles.h"

#include <algorithm>
#include <utility>

#include "ims/ports.h"
#include "ims/role_signs.h"

namespace imslint::ims {
namespace {

constexpr std::size_t kMaxDeliveredBranches = 64;

}  // namespace

Roles::Roles(const std::vector<Endpoint>& ues) : ues_given_(!ues.empty()) {
  for (const Endpoint& ue : ues) {
    hosts_[ue].role = Role::ue;
    if (ue.port != 0) given_with_port_.insert(ue.address);
  }
  std::erase_if(given_with_port_, [&](const Address& address) { return hosts_.contains({address}); });
}

Roles::Link Roles::link_of(const Envelope& envelope) const {
  Link link{envelope.source, envelope.destination};
  if (link.is_on_one_host()) return link;
  for (Endpoint* end : {&link.source, &link.destination}) {
    if (!given_with_port_.contains(end->address)) end->port = 0;
  }
  return link;
}

const Roles::Host& Roles::host(const Endpoint& end) const {
  static const Host unseen;
  const auto found = hosts_.find(end);
  return found == hosts_.end() ? unseen : found->second;
}

// An address that the user has named leaves open which of its ports are the UE's.
bool Roles::may_find_ue_on(const Link& link) const {
  return !ues_given_ || (link.is_on_one_host() && host({link.source.address}).role == Role::ue);
}

bool Roles::learn(const Envelope& envelope, const sip::Message& message) {
  if (envelope.source.address.empty()) {
    if (logged_ue_hosts_.size() >= kMaxHosts) return false;
    if (message.is_request() && is_surely_from_ue(envelope, message))
      logged_ue_hosts_.emplace(sent_by(message).host);
    return true;
  }
  const Link link = link_of(envelope);
  if (host(link.source).role != Role::ue && host(link.destination).role != Role::ue && may_find_ue_on(link)) {
    if (hosts_.size() >= kMaxHosts) return false;
    // On one host every Contact names the sender's address, also one that the network relays.
    if ((message.is_request() || !link.is_on_one_host()) && is_surely_from_ue(envelope, message)) {
      learn_link(link.source, link.destination);
    } else if (is_surely_to_ue(message)) {
      learn_link(link.destination, link.source);
    } else {
      learn_weak_signs(link, envelope, message);
    }
  }
  learn_ports(link, message);
  return true;
}

void Roles::learn_weak_signs(const Link& link, const Envelope& envelope, const sip::Message& message) {
  Host& source = hosts_[link.source];
  source.bears_network_marks |= bears_network_marks(message);
  source.is_first_hop |= message.is_request() ? is_first_hop(message) && message.to_tag().empty() &&
                                                    message.method() != "OPTIONS"
                                              : is_surely_from_ue(envelope, message);
  hosts_[link.destination].is_last_hop |=
      is_last_hop(envelope, message) &&
      (!link.is_on_one_host() || uri_port(message.request_uri()).value_or(5060) == link.destination.port);
}

void Roles::learn_link(const Endpoint& ue, const Endpoint& network) {
  Host& ue_host = hosts_[ue];
  if (ue_host.role == Role::network) return;
  ue_host.role = Role::ue;
  hosts_[network].role = Role::network;
}

// A UE has several ports. Its messages tie them together, and so does its answer to a request.
void Roles::learn_ports(const Link& link, const sip::Message& message) {
  if (link.source.port == 0 || hosts_.size() >= kMaxHosts) return;
  const Address& address = link.source.address;
  std::vector<Endpoint> ends{link.source};
  const auto add = [&](std::optional<std::uint64_t> port) {
    const Endpoint end{address, static_cast<std::uint16_t>(port.value_or(0))};
    if (end.port != 0 && end != link.destination) ends.push_back(end);
  };
  if (is_first_hop(message)) {
    add(via_port(message));
    for (const std::string_view name : {"port-c", "port-s"})
      add(security_parameter(message, sip::HeaderId::security_client, name));
  }
  const bool answers_delivery =
      !message.is_request() && std::ranges::count(delivered_branches_, message.branch()) > 0;
  const bool is_from_ue = answers_delivery || std::ranges::any_of(ends, [&](const Endpoint& end) {
                            return host(end).role == Role::ue;
                          });
  if (!is_from_ue || host(link.source).role == Role::network || host(link.destination).role == Role::ue)
    return;
  if (const std::string_view contact = message.first(sip::HeaderId::contact).value;
      message.status() < 300 && uri_names(contact, address)) {
    add(uri_port(contact));
  }
  for (const Endpoint& end : ends) learn_link(end, link.destination);
}

void Roles::remember_delivery(const sip::Message& request) {
  if (request.branch().empty() || std::ranges::count(delivered_branches_, request.branch()) > 0) return;
  if (delivered_branches_.size() == kMaxDeliveredBranches) delivered_branches_.pop_front();
  delivered_branches_.emplace_back(request.branch());
}

std::optional<Sender> Roles::sender_of(const Envelope& envelope, const sip::Message& message) {
  if (envelope.sender != Sender::unknown) return envelope.sender;
  if (envelope.source.address.empty()) {
    return logged_ue_hosts_.empty() ? std::nullopt : std::optional(sender_in_log(message));
  }
  const Link link = link_of(envelope);
  learn_ports(link, message);
  const Host& source = host(link.source);
  const Host& destination = host(link.destination);
  if (source.role == Role::ue && destination.role == Role::ue) {
    return is_surely_from_ue(envelope, message) ? Sender::ue : Sender::unknown;
  }
  if (source.role == Role::ue) return Sender::ue;
  if (destination.role == Role::ue) {
    if (link.destination.port != 0 && message.is_request()) remember_delivery(message);
    return Sender::network;
  }
  // The traffic within a host that has a role of its own runs between its processes.
  const bool is_internal =
      !ues_given_ && link.is_on_one_host() && host({link.source.address}).role != Role::open;
  const bool is_excluded = ues_given_ && !may_find_ue_on(link) &&
                           !given_with_port_.contains(link.source.address) &&
                           !given_with_port_.contains(link.destination.address);
  const auto is_decided = [](const Host& end) { return end.role == Role::network || end.settled; };
  if (is_internal || is_excluded || (is_decided(source) && is_decided(destination))) return Sender::unknown;
  return std::nullopt;
}

Sender Roles::settle(const Envelope& envelope, const sip::Message& message) {
  if (const auto sender = sender_of(envelope, message)) return *sender;
  if (envelope.source.address.empty()) return sender_in_log(message);
  if (hosts_.size() >= kMaxHosts) return Sender::unknown;
  const Link link = link_of(envelope);
  Host& source = hosts_[link.source];
  Host& destination = hosts_[link.destination];
  const auto is_network = [](const Host& end) {
    return end.role == Role::network || end.bears_network_marks;
  };
  const auto is_ue_of = [&](const Host& end, const Host& peer) {
    if (is_network(end) || !may_find_ue_on(link)) return false;
    return is_network(peer) ? end.is_first_hop || end.is_last_hop || envelope.is_protected
                            : end.is_first_hop && !peer.is_first_hop;
  };
  if (is_ue_of(source, destination)) {
    learn_link(link.source, link.destination);
  } else if (is_ue_of(destination, source)) {
    learn_link(link.destination, link.source);
  } else {
    source.settled = destination.settled = true;
  }
  return sender_of(envelope, message).value_or(Sender::unknown);
}

bool Roles::was_overlooked(const Address& ue) {
  const auto found = hosts_.find({ue});
  return found != hosts_.end() && std::exchange(found->second.settled, false);
}

// A log has no addresses, but the top Via names the client of each transaction.
Sender Roles::sender_in_log(const sip::Message& message) const {
  const bool one_via = message.elements(sip::HeaderId::via).size() <= 1;
  const bool ue_is_client = !logged_ue_hosts_.empty() ? logged_ue_hosts_.contains(sent_by(message).host)
                            : message.is_request()    ? is_first_hop(message)
                                                      : one_via;
  return ue_is_client == message.is_request() ? Sender::ue : Sender::network;
}

}  // namespace imslint::ims
