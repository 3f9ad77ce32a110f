#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <unordered_map>
#include <vector>

#include "base/envelope.h"
#include "sip/message.h"

namespace imslint::ims {

// Learns who is a UE and who is the network.
class Roles {
 public:
  static constexpr std::size_t kMaxHosts = 200'000;

  // If `ues` lists any address, these and no others are UEs.
  explicit Roles(const std::vector<Address>& ues);

  // False if kMaxHosts kept it from learning.
  bool learn(const Envelope& envelope, const sip::Message& message);

  // The sender of a Gm message, Sender::unknown for another leg, or nothing if later messages may yet tell.
  std::optional<Sender> sender_of(const Envelope& envelope, const sip::Message& message) const;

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
    std::set<std::uint16_t> ue_ports;  // where a UE and its P-CSCF share the address
  };

  const Host& host(const Address& address) const;
  void learn_link(const Endpoint& ue, const Endpoint& network, const sip::Message& message);
  Sender sender_in_log(const sip::Message& message) const;

  bool ues_given_;
  std::unordered_map<Address, Host, AddressHash> hosts_;
  std::set<std::string, std::less<>> logged_ue_hosts_;
};

}  // namespace imslint::ims
