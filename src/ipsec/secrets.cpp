#include "ipsec/secrets.h"

namespace imslint::ipsec {

void Secrets::add(SaEntry entry) {
  const SaId id{entry.source.exact(), entry.destination.exact(),
                entry.spi_mask == UINT32_MAX ? entry.spi : 0};
  used_wildcards_ |= 1U << (id.source.empty() + 2 * id.destination.empty() + 4 * (id.spi == 0));
  entries_by_id_[id].push_back(static_cast<std::uint32_t>(entries_.size()));
  entries_.push_back(std::move(entry));
}

void Secrets::add(const AkaVector& vector) {
  if (vector.challenge) vectors_by_rand_.emplace(vector.challenge->rand, vectors_.size());
  vectors_.push_back(vector);
}

std::vector<const SaKeys*> Secrets::keys_for(const SaId& id, std::size_t limit) const {
  std::vector<const SaKeys*> found;
  for (unsigned wild = 0; wild < 8; ++wild) {
    if ((used_wildcards_ >> wild & 1) == 0) continue;
    const auto bucket = entries_by_id_.find(
        {wild & 1 ? Address() : id.source, wild & 2 ? Address() : id.destination, wild & 4 ? 0 : id.spi});
    if (bucket == entries_by_id_.end()) continue;
    for (const std::uint32_t index : bucket->second) {
      if (found.size() == limit) return found;
      if (entries_[index].matches(id)) found.push_back(&entries_[index].keys);
    }
  }
  return found;
}

std::string Secrets::tls_keys_for(const std::string& random) const {
  std::string lines;
  for (auto [at, end] = tls_keys_.equal_range(random); at != end; ++at) lines += at->second + '\n';
  return lines;
}

std::optional<AkaVector> Secrets::answer(const Challenge& challenge) const {
  for (const Sim& sim : sims_) {
    if (auto vector = answer_challenge(sim, challenge)) return vector;
  }
  std::optional<AkaVector> merged;
  for (auto [at, end] = vectors_by_rand_.equal_range(challenge.rand); at != end; ++at) {
    const AkaVector& vector = vectors_[at->second];
    if (vector.challenge != challenge) continue;
    if (!merged) merged = vector;
    if (vector.keys) merged->keys = vector.keys;
    if (!vector.res.empty()) merged->res = vector.res;
  }
  return merged;
}

}  // namespace imslint::ipsec
