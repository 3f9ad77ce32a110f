#include "net/esp_sequences.h"

namespace imslint::net {
namespace {

constexpr std::uint32_t kWindowBits = 64;

std::uint64_t association_key(const Address& source, const Address& destination, std::uint32_t spi) {
  return directed_hash(source, destination) + spi;
}

}  // namespace

void EspSequences::add(const Packet& packet, bool carries_udp, Micros now) {
  // Forgetting costs only the evidence of a loss at this very moment.
  if (windows_.size() >= kMaxAssociations) windows_.clear();
  const std::uint32_t number = be32(packet.payload, 4);
  const auto [entry, is_new] =
      windows_.try_emplace(association_key(packet.source.address, packet.destination.address, packet.spi));
  Window& window = entry->second;
  // A low number long after a higher one belongs to a new SA with the old SPI.
  if (is_new || (number < window.highest && now - window.advanced > kTimeout)) window = {number, 1, now};
  window.carries_udp |= carries_udp;
  if (number <= window.highest) {
    if (window.highest - number < kWindowBits) window.seen |= std::uint64_t{1} << (window.highest - number);
    return;
  }
  const std::uint32_t step = number - window.highest;
  if (step > 1 && window.carries_udp) {
    skips_.push_back({packet.frame, packet.source.address, packet.destination.address, packet.spi,
                      window.highest + 1, step - 1, now});
  }
  window.seen = (step < kWindowBits ? window.seen << step : 0) | 1;
  window.highest = number;
  window.advanced = now;
}

bool EspSequences::is_filled(const Skip& skip) const {
  const auto entry = windows_.find(association_key(skip.source, skip.destination, skip.spi));
  if (entry == windows_.end()) return false;
  const std::uint32_t age = entry->second.highest - skip.first;
  if (age >= kWindowBits || age < skip.count) return false;
  const std::uint64_t wanted = ((std::uint64_t{1} << skip.count) - 1) << (age - skip.count + 1);
  return (entry->second.seen & wanted) == wanted;
}

std::optional<EspSequences::Skip> EspSequences::take_overdue(Micros now, bool force) {
  for (; !skips_.empty(); skips_.pop_front()) {
    const Skip skip = skips_.front();
    if (is_filled(skip)) continue;
    if (!force && skips_.size() <= kMaxSkips && now - skip.since <= kTimeout) break;
    skips_.pop_front();
    return skip;
  }
  return std::nullopt;
}

}  // namespace imslint::net
