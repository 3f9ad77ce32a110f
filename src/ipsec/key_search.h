#pragma once

#include <memory>
#include <unordered_map>
#include <vector>

#include "ipsec/key_ring.h"
#include "ipsec/transform.h"

namespace imslint::ipsec {

// Finds the keys that open a packet by trying them: first those meant for its SA, then every CK and IK.
class KeySearch {
 public:
  // Trying every CK and IK on every SA is quadratic, so there is an allowance that each search adds to.
  static constexpr std::size_t kInitialTries = 200'000;
  static constexpr std::size_t kTriesPerSearch = 8;
  // Tries of a CK and IK on datagrams that only look like ESP.
  static constexpr std::size_t kGuesses = 256;

  struct Result {
    std::shared_ptr<Transform> transform;  // null if no key fits
    net::EspPayload payload;
    bool has_own_key = false;            // a key meant for this SA was tried
    bool has_own_integrity_key = false;  // and that key can tell an altered packet
    bool integrity_held = false;         // so the cipher or its key is what is wrong
    bool is_negotiated = false;
  };

  KeySearch(KeyRing& ring, Notices& notices) : ring_(ring), notices_(notices) {}

  // Unless `thorough`, only a few keys are tried.
  Result find(const net::EspPacket& packet, const SaId& id, bool thorough, std::vector<std::uint8_t>& buffer);
  // Whether a key file names the SPI, and does not just match it by a wildcard.
  bool has_entry_for_spi(const SaId& id) const;
  // For what may be no ESP at all: whether a wildcard entry, or one of a few CK and IK, opens it.
  bool finds_unnamed_key(const net::EspPacket& packet, const SaId& id, std::vector<std::uint8_t>& buffer);

 private:
  struct Attempt;
  struct Recent {
    std::weak_ptr<Transform> transform;
    std::optional<std::size_t> pair;
  };

  Transform::Outcome try_keys(const SaKeys& keys, Attempt& attempt);
  Transform::Outcome try_suite(const SessionKeys& session, Suite suite, Attempt& attempt);
  bool try_session(const SessionKeys& session, std::optional<Suite> likely, Attempt& attempt);
  bool try_entries(const std::vector<const SaKeys*>& entries, bool with_integrity, Attempt& attempt);
  bool try_agreements(Attempt& attempt);
  void try_all_pairs(Attempt& attempt);

  KeyRing& ring_;
  Notices& notices_;
  // The four SAs of a registration have the same keys, and share their schedules.
  std::unordered_map<std::size_t, Recent> recent_;  // by a hash of the two hosts
  std::size_t next_pair_ = 0;
  std::size_t tries_left_ = kInitialTries;
  std::size_t guesses_left_ = kGuesses;
};

}  // namespace imslint::ipsec
