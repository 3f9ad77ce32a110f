#pragma once

#include <cstddef>

#include "ims/observed.h"

namespace imslint::ims {

// State is limited by counts. This bounds its bytes too, whatever the size of each message. It must outlive
// the messages that it has kept.
class EvidenceBudget {
 public:
  static constexpr std::size_t kLargeMessageBytes = 32 << 10;
  static constexpr std::size_t kMaxLargeBytes = std::size_t{32} << 20;

  // Moves the message into the result; or leaves it and gives null, if it is large and there is no room.
  ObservedPtr keep(Observed& observed) {
    const std::size_t bytes = observed.message->footprint();
    if (bytes <= kLargeMessageBytes) return std::make_shared<Observed>(std::move(observed));
    if (large_bytes_ > kMaxLargeBytes) return nullptr;
    large_bytes_ += bytes;
    return {new Observed(std::move(observed)), [this, bytes](const Observed* dropped) {
              large_bytes_ -= bytes;
              delete dropped;
            }};
  }

 private:
  std::size_t large_bytes_ = 0;
};

}  // namespace imslint::ims
