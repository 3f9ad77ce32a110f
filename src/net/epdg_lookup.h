#pragma once

#include <vector>

#include "base/address.h"

// IKEv2 encrypts who it talks to, so only DNS tells an ePDG from the gateway of any other VPN.
namespace imslint::net {

// Whether a DNS message answers a question for a name with the label "epdg" (TS 23.003 19.4.2.9).
bool answers_epdg_lookup(Bytes message);

// The A and AAAA records among its answers.
std::vector<Address> answered_addresses(Bytes message);

}  // namespace imslint::net
