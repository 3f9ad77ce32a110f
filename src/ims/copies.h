#pragma once

#include <cstdint>
#include <vector>

#include "ims/observed.h"

namespace imslint::ims {

// Recognises copies from other capture points, and retransmissions.
class Copies {
 public:
  // Remembers the message, and says whether it was seen before.
  bool is_repeat(const Envelope& envelope, const sip::Message& message);

 private:
  // Two open-addressed tables of fingerprints, in which 0 marks a free slot. The older is dropped as a whole.
  std::vector<std::uint64_t> newer_, older_;
  std::size_t newer_count_ = 0;
  Micros newer_since_ = 0;
  Micros last_time_ = 0;
};

// Whether a repeat is `original` sent once more, and no copy of it or of the repeat at `last_repeat`.
bool is_retransmission(const Envelope& envelope, const sip::Message& repeat, const Observed& original,
                       Micros last_repeat);

}  // namespace imslint::ims
