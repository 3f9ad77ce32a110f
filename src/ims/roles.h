#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <set>
#include <string>
#include <unordered_map>
#include <vector>

#include "base/envelope.h"
#include "sip/message.h"

namespace imslint::ims {

// Learns who is a UE and who is the network. A role belongs to an address, or to a port where the address
// cannot tell: both ends of a packet have it, or the user has named a port on it.
class Roles {
 public:
  static constexpr std::size_t kMaxHosts = 200'000;

  // If `ues` lists any, these and no others are UEs. Port 0 stands for the whole address.
  explicit Roles(const std::vector<Endpoint>& ues);

  // False if kMaxHosts kept it from learning.
  bool learn(const Envelope& envelope, const sip::Message& message);

  // The sender of a Gm message, Sender::unknown for another leg, or nothing if later messages may yet tell.
  std::optional<Sender> sender_of(const Envelope& envelope, const sip::Message& message);

  // Decides on the weaker signs, when there is no time to wait for more.
  Sender settle(const Envelope& envelope, const sip::Message& message);

  // Whether messages of this UE were settled as another leg before it showed itself. True only once.
  bool was_overlooked(const Address& ue);

 private:
  enum class Role : std::uint8_t { open, ue, network };

  struct Host {
    Role role = Role::open;
    bool bears_network_marks = false;
    bool is_first_hop = false;
    bool is_last_hop = false;
    bool settled = false;
  };
  struct HostHash {
    std::size_t operator()(const Endpoint& end) const { return end.address.hash() + end.port; }
  };
  // The two ends of a packet, each with port 0 if its address has the role.
  struct Link {
    Endpoint source, destination;
    bool is_on_one_host() const { return source.address == destination.address; }
  };

  Link link_of(const Envelope& envelope) const;
  const Host& host(const Endpoint& end) const;
  bool may_find_ue_on(const Link& link) const;
  void learn_weak_signs(const Link& link, const Envelope& envelope, const sip::Message& message);
  void learn_link(const Endpoint& ue, const Endpoint& network);
  void learn_ports(const Link& link, const sip::Message& message);
  void remember_delivery(const sip::Message& request);
  Sender sender_in_log(const sip::Message& message) const;

  bool ues_given_;
  std::set<Address> given_with_port_;
  std::unordered_map<Endpoint, Host, HostHash> hosts_;
  std::deque<std::string> delivered_branches_;  // of the last requests to UEs that are known by port
  std::set<std::string, std::less<>> logged_ue_hosts_;
};

}  // namespace imslint::ims
