#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <unordered_map>
#include <vector>

#include "base/notice.h"
#include "ipsec/sa.h"
#include "net/esp_handler.h"

namespace imslint::ipsec {

// Tallies the ESP that could not be read, and decides at the end whether it may have hidden SIP.
class UnreadEsp {
 public:
  static constexpr std::size_t kMaxGroups = 10'000;
  static constexpr std::size_t kMaxHosts = 500'000;

  enum class Cause : std::uint8_t {
    no_key,
    no_pair_fits,  // CK and IK are known, but none is known to be for this SA
    bad_icv,
    bad_cipher_key,
    cut,
  };

  void add(const net::EspPacket& packet, const SaId& id, Cause cause);
  // Call for each SIP message.
  void note_sip(const Address& source, const Address& destination, bool is_register);
  void note_key_exchange(const Address& one, const Address& other);
  void note_epdg(const Address& address);
  bool had_key_exchange(const SaId& id) const;
  void report(Notices& notices, std::vector<std::string>& incomplete) const;

 private:
  struct Group {
    std::uint64_t first_frame = 0;
    std::uint64_t packets = 0;
    std::vector<std::uint32_t> spis;
    bool has_more_spis = false;
    bool all_in_udp = true;
    bool is_nested = false;
  };
  struct Host {
    bool sent_register = false;
    bool got_register = false;
  };

  bool may_be_ims(const SaId& peers, Cause cause, const Group& group) const;
  bool goes_to_epdg(const SaId& peers) const {
    return epdgs_.contains(peers.source) || epdgs_.contains(peers.destination);
  }
  // What the packets are, if they are a tunnel that lacks its keys.
  std::string_view tunnel_name(const SaId& peers, Cause cause, const Group& group) const;
  static std::string describe(const SaId& peers, const Group& group);

  std::map<std::pair<SaId, Cause>, Group> groups_;
  std::uint64_t ungrouped_packets_ = 0;
  std::unordered_map<Address, Host, AddressHash> sip_hosts_;
  std::set<SaId> ike_peers_;
  std::set<Address> epdgs_;
};

}  // namespace imslint::ipsec
