#pragma once

#include <array>
#include <functional>
#include <memory>
#include <optional>
#include <unordered_map>
#include <vector>

#include "base/capture_summary.h"
#include "base/envelope.h"
#include "ipsec/key_ring.h"
#include "ipsec/key_search.h"
#include "ipsec/payload.h"
#include "ipsec/unread_esp.h"
#include "net/esp_handler.h"

namespace imslint::ipsec {

// Opens the ESP of one capture, and remembers for each SA what opened its last packet.
class EspReader {
 public:
  static constexpr std::size_t kMaxSas = 100'000;

  // `secrets` may be null.
  EspReader(const Secrets* secrets, Notices& notices)
      : notices_(notices), ring_(secrets, notices), search_(ring_, notices) {}

  std::optional<net::EspPayload> open(const net::EspPacket& packet);
  // See net::EspHandler.
  bool expects(const net::EspPacket& packet);

  KeyRing& ring() { return ring_; }
  const KeyRing& ring() const { return ring_; }
  UnreadEsp& unread() { return unread_; }
  // `agreement` has at least one SA. Its SPIs may have been in use with other keys.
  void agree(Agreement agreement, std::uint64_t frame);
  // Those that opened the last packet of the SA.
  std::optional<EspAlgorithms> algorithms_of(const SaId& id) const;
  const EspCounts& counts() const { return counts_; }

  // Called when an SA is first read, and when its keys change.
  std::function<void(const SaId&, const SaKeys&)> on_sa;
  // The last resort for an SA without a key. True if it has added keys to the ring.
  std::function<bool()> find_more_keys;

 private:
  struct Sa {
    std::shared_ptr<Transform> transform;
    std::optional<NullLayout> null_layout;
    std::uint64_t misses = 0;  // packets in a row that no key has opened
    std::uint64_t last_used = 0;
    std::size_t embedded_count = 0;
    std::uint32_t last_sequence = 0;
    std::optional<EspAlgorithms> algorithms;
    bool was_verified = false;
    bool was_noted_unverified = false;
  };

  Sa& find_sa(const SaId& id, std::uint64_t frame);
  std::optional<net::EspPayload> open_with_other_keys(const net::EspPacket& packet, const SaId& id, Sa& sa);
  std::optional<net::EspPayload> open_without_key(const net::EspPacket& packet, const SaId& id, Sa& sa);
  void count_opened(Sa& sa);
  void count_unread(const net::EspPacket& packet, const SaId& id, UnreadEsp::Cause cause, bool is_wrong_key);

  Notices& notices_;
  KeyRing ring_;
  KeySearch search_;
  UnreadEsp unread_;
  EspCounts counts_;
  std::unordered_map<SaId, Sa, SaIdHash> sas_;
  std::array<std::vector<std::uint8_t>, net::kMaxTunnelDepth> buffers_;
};

}  // namespace imslint::ipsec
