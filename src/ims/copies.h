#pragma once

#include <cstdint>
#include <deque>
#include <memory_resource>
#include <unordered_set>

#include "base/envelope.h"
#include "sip/message.h"

namespace imslint::ims {

// Recognises copies from other capture points, and retransmissions.
class Copies {
 public:
  // Remembers the message, and says whether it was seen before.
  bool is_repeat(const Envelope& envelope, const sip::Message& message);

 private:
  struct Sighting {
    std::size_t fingerprint;
    Micros time;
  };

  std::pmr::unsynchronized_pool_resource pool_;
  std::pmr::unordered_set<std::size_t> fingerprints_{&pool_};
  std::deque<Sighting> by_age_;
};

}  // namespace imslint::ims
