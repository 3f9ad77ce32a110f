#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "net/clock.h"
#include "net/tcp_segment.h"

namespace imslint::net {

// Puts one direction of a TCP connection in order, each byte once. Offsets count from the start of the
// stream.
class TcpReassembler {
 public:
  static constexpr std::size_t kMaxWaitingBytes = 1 << 20;

  class Reader {
   public:
    virtual void on_bytes(std::string_view bytes, const Arrival& arrival) = 0;

   protected:
    ~Reader() = default;
  };

  explicit TcpReassembler(std::uint32_t first_sequence = 0) : first_sequence_(first_sequence) {}

  // The nearest offset with this sequence number, which wraps.
  std::int64_t offset_of(std::uint32_t sequence) const {
    return next_ + static_cast<std::int32_t>(sequence - first_sequence_ - static_cast<std::uint32_t>(next_));
  }
  std::int64_t next() const { return next_; }

  void add(std::int64_t offset, std::string_view bytes, Arrival arrival, Reader& reader);
  // Evidence that all bytes before `offset` had been sent by `rank`.
  void claim(std::int64_t offset, std::uint64_t rank);

  // The rank of the first evidence of the bytes that are missing at next(), or kNever if none are.
  std::uint64_t hole_rank() const;
  // Where the hole ends.
  std::int64_t hole_end() const;
  bool hole_is_claimed() const { return !claims_.empty(); }
  void skip_hole(Reader& reader);
  std::size_t waiting_bytes() const { return waiting_bytes_; }

 private:
  struct Waiting {
    std::string bytes;
    Arrival arrival;
  };
  struct Claim {
    std::int64_t end = 0;
    std::uint64_t rank = 0;
  };

  std::uint64_t rank_after(std::int64_t offset) const;
  void pass(std::int64_t offset, std::string_view bytes, const Arrival& arrival, Reader& reader);
  void drain(Reader& reader);

  std::uint32_t first_sequence_;
  std::int64_t next_ = 0;
  std::multimap<std::int64_t, Waiting> waiting_;
  std::size_t waiting_bytes_ = 0;  // with the cost of keeping them
  std::vector<Claim> claims_;      // beyond next_, ascending
};

}  // namespace imslint::net
