#include "ims/copies.h"

namespace imslint::ims {
namespace {

// Retransmissions end after 64*T1, which is 128 s with the air-interface T1 of TS 24.229 7.7.
constexpr Micros kRetransmissionTime = 130 * kSecond;
constexpr std::size_t kMaxFingerprints = 50'000;

std::size_t fingerprint_of(const Envelope& envelope, const sip::Message& message) {
  std::size_t hash = envelope.source.address.hash() * 3 + envelope.destination.address.hash();
  const auto mix = [&](std::string_view text) {
    hash = hash * 0x9E3779B97F4A7C15U + std::hash<std::string_view>{}(text);
  };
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
  return hash;
}

}  // namespace

bool Copies::is_repeat(const Envelope& envelope, const sip::Message& message) {
  while (!by_age_.empty() &&
         (by_age_.size() >= kMaxFingerprints || envelope.time - by_age_.front().time > kRetransmissionTime)) {
    fingerprints_.erase(by_age_.front().fingerprint);
    by_age_.pop_front();
  }
  const std::size_t fingerprint = fingerprint_of(envelope, message);
  if (!fingerprints_.insert(fingerprint).second) return true;
  by_age_.push_back({fingerprint, envelope.time});
  return false;
}

}  // namespace imslint::ims
