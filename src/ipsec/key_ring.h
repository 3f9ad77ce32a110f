#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "base/notice.h"
#include "ipsec/derivation.h"
#include "ipsec/secrets.h"

namespace imslint::ipsec {

// The SAs that one challenge sets up between a UE and its P-CSCF (TS 33.203 7.2).
struct Agreement {
  std::vector<SaId> sas;  // four, unless the REGISTER is missing from the capture
  std::optional<Suite> suite;
  std::optional<Challenge> challenge;
  std::optional<SessionKeys> keys;

  bool lists(const SaId& id) const;
  unsigned salt_bits(std::size_t index) const;
};

// The keys known at one point of one capture: those of the key files, and those seen so far.
class KeyRing {
 public:
  static constexpr std::size_t kMaxChallenges = 100'000;
  static constexpr std::size_t kMaxPeers = 100'000;
  static constexpr std::size_t kAgreementsPerPeer = 4;

  // `files` may be null.
  KeyRing(const Secrets* files, Notices& notices);

  // Those that the capture file itself holds.
  Secrets& embedded() { return embedded_; }
  const Secrets& embedded() const { return embedded_; }
  // From a 401 or a Cx answer; merged with what is known about the same challenge.
  void learn(const AkaVector& vector, std::uint64_t frame);
  // Looks the challenge up in the key files and learns the answer. False if no SIM or vector fits it.
  bool answer(const Challenge& challenge, std::uint64_t frame);
  // Returns the agreement between the same hosts that it pushes out, if any.
  std::optional<Agreement> agree(Agreement agreement, std::uint64_t frame);

  const Secrets& files() const { return *files_; }
  std::vector<const SaKeys*> entries_for(const SaId& id, std::size_t limit) const;
  const AkaVector* vector_for(const Challenge& challenge) const;
  std::optional<SessionKeys> keys_of(const Agreement& agreement) const;
  // Between the two hosts of `id`, oldest first.
  const std::vector<Agreement>& agreements(const SaId& id) const;

  // Every CK and IK, whatever registration it is for.
  std::size_t pair_count() const { return files_->vectors().size() + learned_pairs_.size(); }
  std::optional<SessionKeys> pair(std::size_t index) const;
  // Changes whenever a secrets block is added.
  std::size_t embedded_count() const { return embedded_.size(); }

 private:
  Secrets embedded_;
  Secrets no_files_;
  const Secrets* files_;
  Notices& notices_;
  std::map<SessionKeys, std::string> res_by_keys_;  // for a RES that a file gives with CK and IK
  std::map<Challenge, AkaVector> learned_;
  std::deque<Challenge> learning_order_;
  std::deque<SessionKeys> learned_pairs_;
  std::unordered_map<SaId, std::vector<Agreement>, SaIdHash> agreements_;  // by peers_of()
  std::deque<SaId> peer_order_;
};

// The same for both directions and every SPI between two hosts.
inline SaId peers_of(const SaId& id) {
  return id.source < id.destination ? SaId{id.source, id.destination} : SaId{id.destination, id.source};
}

}  // namespace imslint::ipsec
