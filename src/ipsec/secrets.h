#pragma once

#include <deque>
#include <map>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "ipsec/aka.h"
#include "ipsec/sa.h"

namespace imslint::ipsec {

struct Password {
  std::string username;  // empty: every subscriber's
  std::string text;
};

// All that the key files hold. Once loaded it is immutable, so threads may share it.
class Secrets {
 public:
  void add(SaEntry entry);
  void add(const AkaVector& vector);
  // Says why a key file, or an SA in it, is not used, or only in part.
  void add_remark(std::string text) { remarks_.push_back(std::move(text)); }
  void add(const Sim& sim) { sims_.push_back(sim); }
  void add(Password password) { passwords_.push_back(std::move(password)); }
  // A line of a TLS key log, under the random of its ClientHello in lower-case hex.
  void add_tls_key(std::string random, std::string line) {
    tls_keys_.emplace(std::move(random), std::move(line));
  }

  std::size_t size() const {
    return tls_keys_.size() + entries_.size() + vectors_.size() + sims_.size() + remarks_.size() +
           passwords_.size();
  }
  // The keys of up to `limit` entries that match, those without wildcards first.
  std::vector<const SaKeys*> keys_for(const SaId& id, std::size_t limit) const;
  // From a vector that names this challenge, or from the SIM that verifies it.
  std::optional<AkaVector> answer(const Challenge& challenge) const;
  const std::vector<AkaVector>& vectors() const { return vectors_; }
  const std::vector<std::string>& remarks() const { return remarks_; }
  const std::vector<Sim>& sims() const { return sims_; }
  const std::vector<Password>& passwords() const { return passwords_; }
  bool has_tls_keys() const { return !tls_keys_.empty(); }
  std::string tls_keys_for(const std::string& random) const;

 private:
  std::deque<SaEntry> entries_;
  // A part that has a wildcard is left empty in the key.
  std::unordered_map<SaId, std::vector<std::uint32_t>, SaIdHash> entries_by_id_;
  unsigned used_wildcards_ = 0;  // a bit for each combination of empty parts that occurs
  std::vector<AkaVector> vectors_;
  std::multimap<Block, std::size_t> vectors_by_rand_;
  std::vector<std::string> remarks_;
  std::vector<Sim> sims_;
  std::vector<Password> passwords_;
  std::multimap<std::string, std::string> tls_keys_;
};

}  // namespace imslint::ipsec
