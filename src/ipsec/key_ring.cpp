#include "ipsec/key_ring.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/error.h"
#include "base/text.h"

namespace imslint::ipsec {

bool Agreement::lists(const SaId& id) const {
  return std::find(sas.begin(), sas.end(), id) != sas.end();
}

// `sas` lists those towards the P-CSCF first, and in each direction the one towards the client port first.
unsigned Agreement::salt_bits(std::size_t index) const {
  if (!suite || !suite->has_unique_salts) return 0;
  return (index >= 2 ? kSaltTowardsUe : 0) | (index % 2 == 0 ? kSaltFromServerPort : 0);
}

KeyRing::KeyRing(const Secrets* files, Notices& notices)
    : files_(files ? files : &no_files_), notices_(notices) {
  for (const std::string& remark : files_->remarks()) notices.add("esp-unusable-sa", 0, remark);
  for (const AkaVector& vector : files_->vectors()) {
    if (vector.keys && !vector.res.empty()) res_by_keys_.emplace(*vector.keys, vector.res);
  }
}

void KeyRing::learn(const AkaVector& vector, std::uint64_t frame) {
  if (!vector.challenge) {
    if (vector.keys && (learned_pairs_.empty() || learned_pairs_.back() != *vector.keys)) {
      learned_pairs_.push_back(*vector.keys);
    }
  } else {
    const auto [at, is_new] = learned_.try_emplace(*vector.challenge);
    AkaVector& known = at->second;
    if (is_new) learning_order_.push_back(*vector.challenge);
    if (vector.keys && vector.keys != known.keys) {
      learned_pairs_.push_back(*vector.keys);
      // A bench can send one nonce to several SIMs, and the RES of one is not another's.
      if (known.keys) known.res.clear();
      known.keys = vector.keys;
      if (const auto res = res_by_keys_.find(*vector.keys); res != res_by_keys_.end())
        known.res = res->second;
    }
    if (!vector.res.empty()) {
      known.res = vector.res;
      known.res_may_be_shorter = vector.res_may_be_shorter;
    }
  }
  if (learned_pairs_.size() > kMaxChallenges) learned_pairs_.pop_front();
  if (learned_.size() > kMaxChallenges) {
    learned_.erase(learning_order_.front());
    learning_order_.pop_front();
    notices_.add("key-limit", frame, fmt::format("only the last {} challenges are kept", kMaxChallenges));
  }
}

bool KeyRing::answer(const Challenge& challenge, std::uint64_t frame) {
  if (const AkaVector* known = vector_for(challenge); known && known->keys && !known->res.empty())
    return true;
  const auto vector = files_->answer(challenge);
  if (vector) learn(*vector, frame);
  return vector.has_value();
}

std::optional<Agreement> KeyRing::agree(Agreement agreement, std::uint64_t frame) {
  const SaId peers = peers_of(agreement.sas.front());
  if (!agreements_.contains(peers)) {
    peer_order_.push_back(peers);
    if (peer_order_.size() > kMaxPeers) {
      agreements_.erase(peer_order_.front());
      peer_order_.pop_front();
      notices_.add("key-limit", frame, fmt::format("only the SAs of the last {} UEs are kept", kMaxPeers));
    }
  }
  std::vector<Agreement>& recent = agreements_[peers];
  recent.push_back(std::move(agreement));
  if (recent.size() <= kAgreementsPerPeer) return std::nullopt;
  Agreement oldest = std::move(recent.front());
  recent.erase(recent.begin());
  return oldest;
}

std::vector<const SaKeys*> KeyRing::entries_for(const SaId& id, std::size_t limit) const {
  std::vector<const SaKeys*> entries = files_->keys_for(id, limit);
  for (const SaKeys* keys : embedded_.keys_for(id, limit)) entries.push_back(keys);
  return entries;
}

const AkaVector* KeyRing::vector_for(const Challenge& challenge) const {
  const auto at = learned_.find(challenge);
  return at == learned_.end() ? nullptr : &at->second;
}

std::optional<SessionKeys> KeyRing::keys_of(const Agreement& agreement) const {
  if (agreement.keys || !agreement.challenge) return agreement.keys;
  const AkaVector* vector = vector_for(*agreement.challenge);
  return vector ? vector->keys : std::nullopt;
}

const std::vector<Agreement>& KeyRing::agreements(const SaId& id) const {
  static const std::vector<Agreement> kNone;
  const auto at = agreements_.find(peers_of(id));
  return at == agreements_.end() ? kNone : at->second;
}

std::optional<SessionKeys> KeyRing::pair(std::size_t index) const {
  const std::vector<AkaVector>& given = files_->vectors();
  if (index < given.size()) return given[index].keys;
  return learned_pairs_[index - given.size()];
}

}  // namespace imslint::ipsec
