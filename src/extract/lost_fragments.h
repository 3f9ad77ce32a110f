#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <unordered_set>

#include "extract/outbox.h"
#include "net/packet.h"

namespace imslint::extract {

// Reports the datagrams that lack a fragment, and decides at the end whether SIP was lost with them.
class LostFragments {
 public:
  explicit LostFragments(Outbox& outbox) : outbox_(outbox) {}

  // `start` is that of the message, if it was in clear text over UDP.
  void report(const net::Packet& packet, Bytes start = {});
  // For a datagram that held SIP if its hosts turn out to exchange any.
  void suspect(const net::Packet& packet);
  // A message that was read makes up for a copy or retransmission that was not.
  void note_whole(const net::Packet& packet, Bytes message);
  // `imslint decrypt` puts the clear packet in the place of the last fragment of an ESP packet, labelled with
  // its sequence number. The other fragments are then no loss.
  void note_clear(const net::Packet& packet);
  bool has_clear_copy_of(const net::Packet& esp) const;
  // `hosts` is the pair_hash() of an ESP tunnel's ends.
  void note_tunnel_with_sip(std::uint64_t hosts);
  void finish();

 private:
  static constexpr std::size_t kMaxKept = 4096;

  Outbox& outbox_;
  bool has_lost_sip_ = false;
  std::unordered_set<std::uint64_t> awaited_;  // fingerprints, as below
  std::array<std::uint64_t, 1024> recently_whole_{}, recently_clear_{};
  std::map<std::uint64_t, Loss> suspects_;  // by their hosts
  std::unordered_set<std::uint64_t> tunnels_with_sip_;
};

// The notice and the loss alone.
void report_lost_fragment(Outbox& outbox, const Loss& loss);
// Makes the result incomplete.
void report_sip_lost_to_fragments(Outbox& outbox);

}  // namespace imslint::extract
