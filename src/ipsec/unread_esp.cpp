#include "ipsec/unread_esp.h"

#include <fmt/core.h>

#include <algorithm>

#include "ipsec/key_ring.h"

namespace imslint::ipsec {
namespace {

constexpr std::size_t kListedSpis = 8;
constexpr std::size_t kListedGroups = 20;
constexpr std::string_view kKeyForms =
    "--keys FILE (Wireshark's esp_sa, the output of `ip xfrm state`, a log with CK and IK, or the SIM's K "
    "and OPc)";

constexpr std::string_view kTunnelKeys =
    "A tunnel's keys come from IKEv2, and no SIM, CK or IK gives them. Supply its ESP SAs with --keys FILE "
    "(the "
    "output of `ip xfrm state` on the handset or the ePDG, or Wireshark's esp_sa)";

struct CauseWords {
  std::string_view notice_kind, what, remedy;
};

CauseWords words_for(UnreadEsp::Cause cause) {
  switch (cause) {
    case UnreadEsp::Cause::no_key:
      return {"esp-no-key", "could not be decrypted: there is no key", "Supply keys with "};
    case UnreadEsp::Cause::no_pair_fits:
      return {"esp-no-key", "could not be decrypted: each known CK and IK is the wrong key",
              "Supply the keys of this registration with "};
    case UnreadEsp::Cause::bad_icv:
      return {"esp-wrong-key", "failed the integrity check: wrong key, or the packets were altered",
              "Supply the right keys with "};
    case UnreadEsp::Cause::bad_cipher_key:
      return {"esp-wrong-key", "did not decrypt to valid data: wrong key or wrong algorithm for encryption",
              "Supply the right keys with "};
    case UnreadEsp::Cause::cut:
      break;
  }
  return {"esp-cut", "could not be read: the capture holds only their start", {}};
}

}  // namespace

void UnreadEsp::add(const net::EspPacket& packet, const SaId& id, Cause cause) {
  const std::pair key{peers_of(id), cause};
  if (groups_.size() >= kMaxGroups && !groups_.contains(key)) {
    ++ungrouped_packets_;
    return;
  }
  Group& group = groups_[key];
  if (group.packets++ == 0) group.first_frame = packet.frame;
  group.all_in_udp &= packet.in_udp;
  group.is_nested |= packet.depth > 0;
  if (std::find(group.spis.begin(), group.spis.end(), id.spi) != group.spis.end()) return;
  if (group.spis.size() < kListedSpis) {
    group.spis.push_back(id.spi);
  } else {
    group.has_more_spis = true;
  }
}

void UnreadEsp::note_sip(const Address& source, const Address& destination, bool is_register) {
  if (sip_hosts_.size() >= kMaxHosts) return;
  sip_hosts_[source].sent_register |= is_register;
  sip_hosts_[destination].got_register |= is_register;
}

void UnreadEsp::note_key_exchange(const Address& one, const Address& other) {
  if (ike_peers_.size() < kMaxGroups) ike_peers_.insert(peers_of({one, other}));
}

void UnreadEsp::note_epdg(const Address& address) {
  if (epdgs_.size() < kMaxGroups) epdgs_.insert(address);
}

bool UnreadEsp::had_key_exchange(const SaId& id) const {
  return ike_peers_.contains(peers_of(id));
}

std::string_view UnreadEsp::tunnel_name(const SaId& peers, Cause cause, const Group& group) const {
  if (cause != Cause::no_key && cause != Cause::no_pair_fits) return {};
  if (goes_to_epdg(peers)) return "an IKEv2 tunnel to an ePDG (VoWiFi)";
  if (had_key_exchange(peers)) return "an IKEv2 tunnel, as VoWiFi has to its ePDG";
  const bool is_between_sip_hosts =
      sip_hosts_.contains(peers.source) && sip_hosts_.contains(peers.destination);
  if (!group.all_in_udp || group.is_nested || is_between_sip_hosts) return {};
  return "probably an IKEv2 tunnel, as VoWiFi has to its ePDG, that was set up before the capture";
}

bool UnreadEsp::may_be_ims(const SaId& peers, Cause cause, const Group& group) const {
  const bool had_key = cause == Cause::bad_icv || cause == Cause::bad_cipher_key;
  if (had_key || group.is_nested || goes_to_epdg(peers) || sip_hosts_.empty() ||
      sip_hosts_.size() >= kMaxHosts)
    return true;
  const auto one = sip_hosts_.find(peers.source);
  const auto other = sip_hosts_.find(peers.destination);
  if ((one == sip_hosts_.end()) == (other == sip_hosts_.end())) return one != sip_hosts_.end();
  // ESP in UDP from a UE to a host that speaks no SIP is the UE's own VPN.
  const Host& host = (one != sip_hosts_.end() ? one : other)->second;
  return !(group.all_in_udp && host.sent_register && !host.got_register);
}

std::string UnreadEsp::describe(const SaId& peers, const Group& group) {
  std::string spis;
  for (const std::uint32_t spi : group.spis) spis += fmt::format("{}0x{:08x}", spis.empty() ? "" : ", ", spi);
  return fmt::format("{} ESP packet{} between {} and {} (SPI {}{}; from frame {})", group.packets,
                     group.packets == 1 ? "" : "s", peers.source.to_string(), peers.destination.to_string(),
                     spis, group.has_more_spis ? " and more" : "", group.first_frame);
}

void UnreadEsp::report(Notices& notices, std::vector<std::string>& incomplete) const {
  std::vector<const decltype(groups_)::value_type*> in_order;
  in_order.reserve(groups_.size());
  for (const auto& entry : groups_) in_order.push_back(&entry);
  std::stable_sort(in_order.begin(), in_order.end(),
                   [](auto* a, auto* b) { return a->second.first_frame < b->second.first_frame; });

  std::size_t listed = 0;
  std::uint64_t unlisted_packets = ungrouped_packets_;
  for (const auto* entry : in_order) {
    const auto& [peers, cause] = entry->first;
    const Group& group = entry->second;
    const CauseWords words = words_for(cause);
    const std::string_view tunnel = tunnel_name(peers, cause, group);
    const std::string text = tunnel.empty() ? fmt::format("{} {}", describe(peers, group), words.what)
                                            : fmt::format("{} {}. This is {}", describe(peers, group),
                                                          words_for(Cause::no_key).what, tunnel);
    if (!may_be_ims(peers, cause, group)) {
      notices.add("esp-unrelated", group.first_frame, text + "; it is taken for a VPN that carries no IMS");
      continue;
    }
    notices.add(words.notice_kind, group.first_frame, text);
    if (++listed > kListedGroups) {
      unlisted_packets += group.packets;
    } else if (cause == Cause::cut) {
      incomplete.push_back(text + ". Record again with the full snap length.");
    } else if (!tunnel.empty()) {
      incomplete.push_back(fmt::format("{}. {}.", text, kTunnelKeys));
    } else {
      incomplete.push_back(fmt::format("{}. {}{}.", text, words.remedy, kKeyForms));
    }
  }
  if (unlisted_packets > 0) {
    incomplete.push_back(
        fmt::format("{} more ESP packets between other hosts were not read. Supply keys with {}.",
                    unlisted_packets, kKeyForms));
  }
}

}  // namespace imslint::ipsec
