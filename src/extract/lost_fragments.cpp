#include "extract/lost_fragments.h"

#include <functional>

namespace imslint::extract {
namespace {

constexpr std::size_t kFingerprintBytes = 512;  // they reach the branch of the first Via

std::uint64_t fingerprint_of(const net::Packet& packet, Bytes start) {
  return std::hash<std::string_view>{}(as_text(start.first(kFingerprintBytes))) + start.size() +
         packet.missing + net::directed_hash(packet.source.address, packet.destination.address);
}

std::uint64_t labelled(const net::Packet& packet, std::uint16_t label) {
  return net::directed_hash(packet.source.address, packet.destination.address) + label;
}

}  // namespace

void report_lost_fragment(Outbox& outbox, const Loss& loss) {
  outbox.report_loss("lost-fragment", loss, "the capture lacks a fragment of a datagram, which was not read");
}

void report_sip_lost_to_fragments(Outbox& outbox) {
  outbox.incomplete(
      "SIP messages lack IP fragments and were not read. A capture filter on ports keeps only first "
      "fragments; filter by host instead.");
}

void LostFragments::report(const net::Packet& packet, Bytes start) {
  report_lost_fragment(outbox_, loss_of(packet));
  if (start.size() < kFingerprintBytes || awaited_.size() == kMaxKept) {
    has_lost_sip_ = true;
    return;
  }
  const std::uint64_t fingerprint = fingerprint_of(packet, start);
  if (recently_whole_[fingerprint % recently_whole_.size()] != fingerprint) awaited_.insert(fingerprint);
}

void LostFragments::suspect(const net::Packet& packet) {
  if (suspects_.size() < kMaxKept)
    suspects_.emplace(net::pair_hash(packet.source.address, packet.destination.address), loss_of(packet));
}

void LostFragments::note_whole(const net::Packet& packet, Bytes message) {
  if (message.size() < kFingerprintBytes || packet.is_protected) return;
  const std::uint64_t fingerprint = fingerprint_of(packet, message);
  recently_whole_[fingerprint % recently_whole_.size()] = fingerprint;
  awaited_.erase(fingerprint);
}

void LostFragments::note_clear(const net::Packet& packet) {
  // A smaller one would not have been cut up, and its label may be equal by chance.
  constexpr std::size_t kLeastBytes = 448;
  if (packet.is_protected || packet.is_fragmented || packet.payload.size() < kLeastBytes) return;
  const std::uint64_t key = labelled(packet, packet.label);
  recently_clear_[key % recently_clear_.size()] = key;
}

bool LostFragments::has_clear_copy_of(const net::Packet& esp) const {
  const std::uint64_t key = labelled(esp, be16(esp.payload, 6));
  return recently_clear_[key % recently_clear_.size()] == key;
}

void LostFragments::note_tunnel_with_sip(std::uint64_t hosts) {
  if (tunnels_with_sip_.size() < kMaxKept) tunnels_with_sip_.insert(hosts);
}

void LostFragments::finish() {
  for (const auto& [hosts, loss] : suspects_) {
    if (!outbox_.carries_sip(loss.source, loss.destination) && !tunnels_with_sip_.contains(hosts)) continue;
    report_lost_fragment(outbox_, loss);
    has_lost_sip_ = true;
  }
  if (has_lost_sip_ || !awaited_.empty()) report_sip_lost_to_fragments(outbox_);
}

}  // namespace imslint::extract
