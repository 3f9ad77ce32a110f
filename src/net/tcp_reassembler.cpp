#include "net/tcp_reassembler.h"

#include <algorithm>
#include <iterator>

namespace imslint::net {
namespace {

constexpr std::size_t kMaxClaims = 64;
constexpr std::size_t kCostOfWaiting = 128;

}  // namespace

// A byte was sent no later than any byte after it, and before it was acknowledged.
std::uint64_t TcpReassembler::rank_after(std::int64_t offset) const {
  const auto later = waiting_.upper_bound(offset);
  const auto claim = std::find_if(claims_.begin(), claims_.end(), [&](Claim c) { return c.end > offset; });
  return std::min(later == waiting_.end() ? kNever : later->second.arrival.rank,
                  claim == claims_.end() ? kNever : claim->rank);
}

void TcpReassembler::add(std::int64_t offset, std::string_view bytes, Arrival arrival, Reader& reader) {
  const std::int64_t end = offset + std::ssize(bytes);
  if (bytes.empty() || end <= next_) return;
  arrival.rank = std::min(arrival.rank, rank_after(std::max(offset, next_)));
  if (offset <= next_) {
    pass(offset, bytes, arrival, reader);
    return drain(reader);
  }
  if (const auto after = waiting_.upper_bound(offset); after != waiting_.begin()) {
    const auto& [start, earlier] = *std::prev(after);
    if (start + std::ssize(earlier.bytes) >= end) return;
  }
  waiting_bytes_ += bytes.size() + kCostOfWaiting;
  waiting_.emplace(offset, Waiting{std::string(bytes), arrival});
}

void TcpReassembler::pass(std::int64_t offset, std::string_view bytes, const Arrival& arrival,
                          Reader& reader) {
  if (offset + std::ssize(bytes) <= next_) return;
  bytes.remove_prefix(static_cast<std::size_t>(next_ - offset));
  next_ += std::ssize(bytes);
  reader.on_bytes(bytes, arrival);
}

void TcpReassembler::drain(Reader& reader) {
  while (!waiting_.empty() && waiting_.begin()->first <= next_) {
    const auto node = waiting_.extract(waiting_.begin());
    waiting_bytes_ -= node.mapped().bytes.size() + kCostOfWaiting;
    pass(node.key(), node.mapped().bytes, node.mapped().arrival, reader);
  }
  std::erase_if(claims_, [&](Claim claim) { return claim.end <= next_; });
}

void TcpReassembler::claim(std::int64_t offset, std::uint64_t rank) {
  if (offset <= (claims_.empty() ? next_ : claims_.back().end)) return;
  if (claims_.size() == kMaxClaims) {
    claims_.back().end = offset;
  } else {
    claims_.push_back({offset, rank});
  }
}

std::uint64_t TcpReassembler::hole_rank() const {
  return rank_after(next_);
}

std::int64_t TcpReassembler::hole_end() const {
  if (!waiting_.empty()) return waiting_.begin()->first;
  return claims_.empty() ? next_ : claims_.back().end;
}

void TcpReassembler::skip_hole(Reader& reader) {
  next_ = hole_end();
  drain(reader);
}

}  // namespace imslint::net
