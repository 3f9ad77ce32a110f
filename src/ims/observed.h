#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "base/envelope.h"
#include "sip/message.h"

namespace imslint::ims {

// A place in a message that has had its finding. Values drawn from it later prove nothing, which keeps one
// defect from cascading.
struct Fault {
  std::uint32_t header = 0;
  std::uint32_t facet = 0;  // 0: the whole header
};

// A Gm message, kept for as long as it may be evidence for a later one.
struct Observed {
  std::uint64_t id = 0;
  Envelope envelope;  // its sender is always set
  sip::MessagePtr message;
  std::vector<Fault> faults;

  Sender sender() const { return envelope.sender; }
  bool from_ue() const { return envelope.sender == Sender::ue; }
  const Endpoint& ue_end() const { return from_ue() ? envelope.source : envelope.destination; }
  const Endpoint& network_end() const { return from_ue() ? envelope.destination : envelope.source; }
};

using ObservedPtr = std::shared_ptr<Observed>;

constexpr Sender peer_of(Sender sender) {
  return sender == Sender::ue ? Sender::network : Sender::ue;
}

}  // namespace imslint::ims
