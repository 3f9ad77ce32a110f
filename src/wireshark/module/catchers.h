#pragma once

#include <set>
#include <tuple>
#include <vector>

#include "wireshark/module_interface.h"

namespace imslint::wireshark {

// What our own dissectors share with the decoder that runs them.
struct Catch {
  using Connection = std::tuple<Address, std::uint16_t, Address, std::uint16_t>;

  Recogniser recogniser;
  Content content = Content::unknown;  // of the packet at hand
  std::vector<Payload> payloads;
  // epan forgets the HTTP upgrade, or never saw it.
  std::set<Connection> websockets;
  std::set<Connection> upgraded;  // those whose HTTP upgrade was seen
};

// Puts dissectors in front of Wireshark's own for SIP and ESP, which fill `target` until it is set to null.
void catch_into(Catch* target);

}  // namespace imslint::wireshark
