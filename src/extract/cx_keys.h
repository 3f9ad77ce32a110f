#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <string>

#include "extract/key_learner.h"
#include "wireshark/module_interface.h"

namespace imslint::extract {

// Keeps Cx traffic undecoded until an SA needs a key, since most captures have theirs in a 401 as well and
// libwireshark is slow to load.
class CxKeys {
 public:
  static constexpr std::size_t kMaxKeptBytes = 16 << 20;
  static constexpr std::size_t kMaxKeptVectors = 100'000;

  CxKeys(KeyLearner& learner, Notices& notices) : learner_(learner), notices_(notices) {}

  void keep(const net::Packet& packet);
  // The authentication vectors of a frame that epan has read anyway.
  void keep(std::uint64_t frame, const wireshark::Dissection& dissection);
  // Hands the vectors in all that was kept to the learner, and tells whether there were any. `decoder` is
  // called only if there may be; it gives null if there is none.
  bool learn(const std::function<wireshark::Decoder*()>& decoder);

 private:
  struct KeptPacket {
    net::Packet packet;
    std::string payload;
  };
  struct Vector {
    std::uint64_t frame = 0;
    std::string nonce, ck, ik, xres;
  };

  KeyLearner& learner_;
  Notices& notices_;
  std::deque<KeptPacket> packets_;
  std::size_t kept_bytes_ = 0;
  std::deque<Vector> vectors_;
  bool may_hold_keys_ = false;
  bool has_dropped_ = false;
};

}  // namespace imslint::extract
