#include "ipsec/esp_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

namespace imslint::ipsec {

std::optional<net::EspPayload> EspReader::open(const net::EspPacket& packet) {
  ++counts_.packets;
  const SaId id{packet.source, packet.destination, be32(packet.bytes, 0)};
  if (packet.cut) {
    count_unread(packet, id, UnreadEsp::Cause::cut, false);
    return std::nullopt;
  }
  Sa& sa = find_sa(id, packet.frame);
  net::EspPayload payload;
  if (sa.transform && sa.transform->open(packet.bytes, id, buffers_.at(packet.depth), payload) ==
                          Transform::Outcome::opened) {
    count_opened(sa);
    return payload;
  }
  return open_with_other_keys(packet, id, sa);
}

bool EspReader::expects(const net::EspPacket& packet) {
  const SaId id{packet.source, packet.destination, be32(packet.bytes, 0)};
  const auto lists_it = [&](const Agreement& agreement) { return agreement.lists(id); };
  if (sas_.contains(id) || std::ranges::any_of(ring_.agreements(id), lists_it) ||
      unread_.had_key_exchange(id))
    return true;
  if (search_.has_entry_for_spi(id)) return true;
  return !packet.cut && (detect_null_layout(packet.bytes, id) ||
                         search_.finds_unnamed_key(packet, id, buffers_.at(packet.depth)));
}

EspReader::Sa& EspReader::find_sa(const SaId& id, std::uint64_t frame) {
  if (sas_.size() >= kMaxSas) {
    std::vector<std::uint64_t> uses;
    uses.reserve(sas_.size());
    for (const auto& entry : sas_) uses.push_back(entry.second.last_used);
    std::nth_element(uses.begin(), uses.begin() + kMaxSas / 2, uses.end());
    std::erase_if(sas_, [&](const auto& entry) { return entry.second.last_used <= uses[kMaxSas / 2]; });
    notices_.add("key-limit", frame,
                 fmt::format("over {} SAs; the keys of the older half will be searched for again", kMaxSas));
  }
  Sa& sa = sas_[id];
  sa.last_used = counts_.packets;
  return sa;
}

std::optional<net::EspPayload> EspReader::open_with_other_keys(const net::EspPacket& packet, const SaId& id,
                                                               Sa& sa) {
  // An SA without a key can have millions of packets, so searches thin out until something changes.
  const std::uint32_t sequence = be32(packet.bytes, 4);
  const bool has_restarted = sequence < sa.last_sequence / 2;
  if (has_restarted || sa.embedded_count != ring_.embedded_count()) sa.misses = 0;
  sa.last_sequence = sequence;
  sa.embedded_count = ring_.embedded_count();
  const bool thorough = std::has_single_bit(++sa.misses);

  KeySearch::Result found = search_.find(packet, id, thorough, buffers_.at(packet.depth));
  if (!found.transform && !found.has_own_key && find_more_keys && find_more_keys()) {
    found = search_.find(packet, id, true, buffers_.at(packet.depth));
  }
  if (found.transform) {
    sa.transform = std::move(found.transform);
    count_opened(sa);
    if (on_sa) on_sa(id, sa.transform->keys());
    return found.payload;
  }
  const bool must_verify = found.has_own_integrity_key || sa.was_verified;
  if (!must_verify) {
    if (const auto payload = open_without_key(packet, id, sa)) return payload;
  }

  using Cause = UnreadEsp::Cause;
  if (found.integrity_held || (found.has_own_key && !must_verify)) {
    count_unread(packet, id, Cause::bad_cipher_key, true);
  } else if (must_verify) {
    count_unread(packet, id, Cause::bad_icv, true);
  } else {
    const bool has_given_pairs = !ring_.files().vectors().empty() || !ring_.files().sims().empty();
    count_unread(packet, id, has_given_pairs ? Cause::no_pair_fits : Cause::no_key,
                 has_given_pairs && found.is_negotiated);
  }
  return std::nullopt;
}

std::optional<net::EspPayload> EspReader::open_without_key(const net::EspPacket& packet, const SaId& id,
                                                           Sa& sa) {
  auto payload = sa.null_layout ? read_null_packet(packet.bytes, id, *sa.null_layout) : std::nullopt;
  if (!payload) {
    const auto layout = detect_null_layout(packet.bytes, id);
    if (!layout) return std::nullopt;
    sa.null_layout = layout;
    payload = read_null_packet(packet.bytes, id, *layout);
    if (on_sa && layout->iv_size == 0) on_sa(id, SaKeys{Cipher::null, Integrity::none, layout->icv_size});
  }
  sa.algorithms = {static_cast<std::uint8_t>(sa.null_layout->iv_size == 0 ? Cipher::null : Cipher::aes_gmac)};
  ++counts_.decrypted;
  if (!sa.was_noted_unverified && !ring_.files().vectors().empty()) {
    sa.was_noted_unverified = true;
    notices_.add(
        "esp-unverified", packet.frame,
        fmt::format("each given CK and IK is the wrong key for SPI 0x{:08x} from {} to {}; it has no "
                    "encryption and is read without an integrity check",
                    id.spi, id.source.to_string(), id.destination.to_string()));
  }
  return payload;
}

std::optional<EspAlgorithms> EspReader::algorithms_of(const SaId& id) const {
  const auto sa = sas_.find(id);
  return sa == sas_.end() ? std::nullopt : sa->second.algorithms;
}

void EspReader::count_opened(Sa& sa) {
  const SaKeys& keys = sa.transform->keys();
  sa.algorithms = {static_cast<std::uint8_t>(keys.cipher), static_cast<std::uint8_t>(keys.integrity)};
  sa.misses = 0;
  sa.was_verified = keys.checks_integrity();
  ++counts_.decrypted;
  if (sa.was_verified) ++counts_.verified;
}

void EspReader::count_unread(const net::EspPacket& packet, const SaId& id, UnreadEsp::Cause cause,
                             bool is_wrong_key) {
  ++(is_wrong_key ? counts_.bad_icv : counts_.no_key);
  unread_.add(packet, id, cause);
}

void EspReader::agree(Agreement agreement, std::uint64_t frame) {
  for (const SaId& id : agreement.sas) {
    // The transform stays, for packets that are still under way with the old keys.
    if (const auto at = sas_.find(id); at != sas_.end()) at->second = Sa{at->second.transform};
  }
  if (const auto ended = ring_.agree(std::move(agreement), frame)) {
    // An SA that has outlived later challenges is only looked up again.
    for (const SaId& id : ended->sas) sas_.erase(id);
  }
}

}  // namespace imslint::ipsec
