#pragma once

#include <optional>

#include "base/envelope.h"
#include "net/packet.h"

namespace imslint::net {

// The event in an ICMP or ICMPv6 packet that says that another did not arrive, with the addresses of that
// one.
std::optional<Envelope> read_icmp_error(const Packet& packet);

}  // namespace imslint::net
