#include "ipsec/key_search.h"

#include <fmt/core.h>

#include <algorithm>

namespace imslint::ipsec {
namespace {

constexpr std::size_t kEntriesInQuickSearch = 8;
constexpr std::size_t kEntriesInThoroughSearch = 50'000;
constexpr std::size_t kRecentPeers = 1 << 16;
// A sequence number up to this shows that an SA is new, and not an older one with the same SPI.
constexpr std::uint32_t kFirstPackets = 4;

}  // namespace

struct KeySearch::Attempt {
  const net::EspPacket& packet;
  const SaId& id;
  std::vector<std::uint8_t>& buffer;
  Result result;
};

Transform::Outcome KeySearch::try_keys(const SaKeys& keys, Attempt& attempt) {
  std::weak_ptr<Transform>& slot = recent_[peers_of(attempt.id).hash() % kRecentPeers].transform;
  std::shared_ptr<Transform> transform = slot.lock();
  if (!transform || transform->keys() != keys) transform = std::make_shared<Transform>(keys);
  const auto outcome =
      transform->open(attempt.packet.bytes, attempt.id, attempt.buffer, attempt.result.payload);
  if (outcome == Transform::Outcome::bad_payload && keys.checks_integrity())
    attempt.result.integrity_held = true;
  if (outcome == Transform::Outcome::opened) {
    slot = transform;
    attempt.result.transform = std::move(transform);
  }
  return outcome;
}

// The ports that decide the salt are inside the packet, so each salt is tried.
Transform::Outcome KeySearch::try_suite(const SessionKeys& session, Suite suite, Attempt& attempt) {
  const SaKeys keys = derive_sa_keys(session, suite);
  Transform::Outcome outcome = try_keys(keys, attempt);
  for (unsigned bits = 1; bits < suite.salt_count() && outcome == Transform::Outcome::bad_icv; ++bits)
    outcome = try_keys(with_salt_bits(keys, bits), attempt);
  return outcome;
}

// A UE or P-CSCF at fault may use other algorithms than it agreed to, so all are tried.
bool KeySearch::try_session(const SessionKeys& session, std::optional<Suite> likely, Attempt& attempt) {
  if (likely && try_suite(session, *likely, attempt) == Transform::Outcome::opened) return true;
  Integrity refuted = Integrity::none;
  for (const Suite suite : kSuites) {
    if (suite == likely || (suite.integrity == refuted && refuted != Integrity::none)) continue;
    const auto outcome = try_suite(session, suite, attempt);
    if (outcome == Transform::Outcome::opened) return true;
    if (outcome == Transform::Outcome::bad_icv) refuted = suite.integrity;
  }
  return false;
}

bool KeySearch::try_entries(const std::vector<const SaKeys*>& entries, bool with_integrity,
                            Attempt& attempt) {
  for (const SaKeys* keys : entries) {
    if (keys->checks_integrity() != with_integrity) continue;
    // An entry that checks nothing must not let in a packet that another key has shown to be altered.
    if (attempt.result.has_own_integrity_key && !with_integrity && keys->cipher == Cipher::null) continue;
    attempt.result.has_own_key = true;
    attempt.result.has_own_integrity_key |= with_integrity;
    if (try_keys(*keys, attempt) == Transform::Outcome::opened) return true;
  }
  return false;
}

bool KeySearch::try_agreements(Attempt& attempt) {
  const std::vector<Agreement>& agreements = ring_.agreements(attempt.id);
  bool lacks_keys = false;
  for (auto at = agreements.rbegin(); at != agreements.rend(); ++at) {
    const auto keys = ring_.keys_of(*at);
    if (keys && try_session(*keys, at->suite, attempt)) return true;
    if (!at->lists(attempt.id)) continue;
    attempt.result.is_negotiated = true;
    lacks_keys |= !keys;
  }
  if (attempt.result.is_negotiated && !lacks_keys) {
    attempt.result.has_own_key = attempt.result.has_own_integrity_key = true;
  }
  return false;
}

void KeySearch::try_all_pairs(Attempt& attempt) {
  const std::vector<Agreement>& agreements = ring_.agreements(attempt.id);
  const Agreement* newest = agreements.empty() ? nullptr : &agreements.back();
  const std::size_t count = ring_.pair_count();
  tries_left_ += kTriesPerSearch;
  // A log lists keys in the order of their use. So the search starts at the pair that these hosts used last,
  // or after the last pair that fitted.
  const std::size_t peers = peers_of(attempt.id).hash() % kRecentPeers;
  const std::size_t start = recent_[peers].pair.value_or(next_pair_);
  for (std::size_t i = 0; count > 0 && i <= count; ++i, --tries_left_) {
    if (tries_left_ == 0) {
      notices_.add("key-limit", attempt.packet.frame,
                   "there are too many CK and IK pairs to try each on each SA; give each pair its nonce=");
      return;
    }
    const std::size_t index = i == 0 ? start % count : (next_pair_ + i - 1) % count;
    const auto keys = ring_.pair(index);
    if (!keys || !try_session(*keys, newest ? newest->suite : std::nullopt, attempt)) continue;
    if (recent_[peers].pair != index) next_pair_ = index + 1;
    recent_[peers].pair = index;
    if (newest && newest->challenge && newest->lists(attempt.id) && !ring_.keys_of(*newest) &&
        be32(attempt.packet.bytes, 4) <= kFirstPackets) {
      ring_.learn({newest->challenge, keys}, attempt.packet.frame);
    }
    return;
  }
}

bool KeySearch::has_entry_for_spi(const SaId& id) const {
  return ring_.entries_for(id, kEntriesInQuickSearch) !=
         ring_.entries_for({id.source, id.destination, ~id.spi}, kEntriesInQuickSearch);
}

bool KeySearch::finds_unnamed_key(const net::EspPacket& packet, const SaId& id,
                                  std::vector<std::uint8_t>& buffer) {
  Attempt attempt{packet, id, buffer};
  const auto entries = ring_.entries_for(id, kEntriesInQuickSearch);
  if (try_entries(entries, true, attempt) || try_entries(entries, false, attempt)) return true;
  for (std::size_t index = 0;
       index < std::min(ring_.pair_count(), kEntriesInQuickSearch) && guesses_left_ > 0; ++index) {
    --guesses_left_;
    const auto keys = ring_.pair(index);
    if (keys && try_session(*keys, std::nullopt, attempt)) return true;
  }
  return false;
}

KeySearch::Result KeySearch::find(const net::EspPacket& packet, const SaId& id, bool thorough,
                                  std::vector<std::uint8_t>& buffer) {
  Attempt attempt{packet, id, buffer};
  const auto entries = ring_.entries_for(id, thorough ? kEntriesInThoroughSearch : kEntriesInQuickSearch);
  if (try_entries(entries, true, attempt)) return std::move(attempt.result);
  const bool has_failed_entry = attempt.result.has_own_key;
  if (!try_agreements(attempt) && !try_entries(entries, false, attempt) && thorough) try_all_pairs(attempt);
  if (has_failed_entry && attempt.result.transform) {
    notices_.add(
        "esp-wrong-key", packet.frame,
        fmt::format("the SA given for SPI 0x{:08x} has the wrong key here; another known key fits", id.spi));
  }
  return std::move(attempt.result);
}

}  // namespace imslint::ipsec
