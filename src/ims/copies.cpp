#include "ims/copies.h"

#include <algorithm>

#include "base/fingerprint.h"

namespace imslint::ims {
namespace {

// Retransmissions end after 64*T1, which is 128 s with the air-interface T1 of TS 24.229 7.7.
constexpr Micros kRetransmissionTime = 130 * kSecond;
constexpr std::size_t kMaxFingerprints = 32'768;
constexpr std::size_t kFirstSlots = 256;

std::size_t fingerprint_of(const Envelope& envelope, const sip::Message& message) {
  std::size_t hash = envelope.source.address.hash() * 3 + envelope.destination.address.hash();
  const auto mix = [&](std::string_view text) { hash = fingerprint(text, hash); };
  // Hops between processes on one host differ only in their ports.
  if (envelope.source.address == envelope.destination.address) hash += envelope.destination.port;
  mix(message.start_line());
  // A transaction has one request and one final response per fork, even if a resent copy names a new cell.
  // Provisional responses can be told apart only by their content.
  if (message.branch().empty() || message.status() / 100 == 1) {
    mix(message.text());
  } else {
    mix(message.branch());
    mix(message.call_id());
    mix(message.first(sip::HeaderId::cseq).text);
    mix(message.to_tag());
  }
  return hash | 1;
}

// The slot that holds the fingerprint, or the free one where it belongs.
std::uint64_t& slot_for(std::vector<std::uint64_t>& table, std::uint64_t fingerprint) {
  const std::size_t mask = table.size() - 1;
  std::size_t slot = fingerprint >> 32 & mask;
  while (table[slot] != 0 && table[slot] != fingerprint) slot = (slot + 1) & mask;
  return table[slot];
}

void grow(std::vector<std::uint64_t>& table) {
  std::vector<std::uint64_t> larger(table.size() * 4);
  for (const std::uint64_t fingerprint : table) {
    if (fingerprint != 0) slot_for(larger, fingerprint) = fingerprint;
  }
  table.swap(larger);
}

}  // namespace

bool Copies::is_repeat(const Envelope& envelope, const sip::Message& message) {
  const Micros age = envelope.time - newer_since_;
  if (newer_.empty() || newer_count_ == kMaxFingerprints || age > kRetransmissionTime) {
    older_.swap(newer_);
    if (envelope.time - last_time_ > kRetransmissionTime) older_.clear();
    newer_.assign(kFirstSlots, 0);
    newer_count_ = 0;
    newer_since_ = envelope.time;
  }
  last_time_ = envelope.time;
  if (newer_count_ * 2 >= newer_.size()) grow(newer_);
  const std::uint64_t fingerprint = fingerprint_of(envelope, message);
  std::uint64_t& slot = slot_for(newer_, fingerprint);
  if (slot != 0 || (!older_.empty() && slot_for(older_, fingerprint) != 0)) return true;
  slot = fingerprint;
  ++newer_count_;
  return false;
}

bool is_retransmission(const Envelope& envelope, const sip::Message& repeat, const Observed& original,
                       Micros last_repeat) {
  constexpr Micros kShortestT1 = kSecond / 4;
  const sip::Message& first = *original.message;
  return envelope.time - std::max(last_repeat, original.envelope.time) >= kShortestT1 &&
         envelope.source.address == original.envelope.source.address && first.cseq() == repeat.cseq() &&
         first.branch() == repeat.branch() && first.start_line() == repeat.start_line() &&
         first.call_id() == repeat.call_id() && first.to_tag() == repeat.to_tag() &&
         first.first(sip::HeaderId::rseq).text == repeat.first(sip::HeaderId::rseq).text;
}

}  // namespace imslint::ims
