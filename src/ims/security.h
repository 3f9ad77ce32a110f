#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "ims/observed.h"

namespace imslint::ims {

enum class Security : std::uint8_t { unknown, ipsec, giba, digest };

// What a message of the UE shows of its security mechanism, if anything.
Security security_shown_by(const Observed& message);

// The mechanism that an initial REGISTER starts. `answer` is its final response, or null.
Security security_started_by(const Observed& request, const sip::Message* answer);

// Whether a challenge's Security-Server gives all that the UE needs for its SAs.
bool can_set_up_sas(const sip::Message& challenge);

// Whether two mechanisms have the same alg and ealg.
bool names_same_algorithms(const sip::Element& a, const sip::Element& b);

// One set of four SAs, agreed by RFC 3329 and TS 33.203 7.2. Either message may be missing from the capture.
class Agreement {
 public:
  Agreement(ObservedPtr offered_in, ObservedPtr agreed_in);

  // Adds the ports and SPIs of a Security-Client, -Server or -Verify header.
  void learn(const sip::Message& message, sip::HeaderId header);

  bool has_spi(std::uint32_t spi) const;
  bool knows_ports() const { return !network_ports_.empty(); }
  // Whether the message runs between the protected ports, as far as they are known.
  bool has_ports(const Observed& message) const;

  ObservedPtr offer;
  ObservedPtr answer;

 private:
  std::vector<std::uint32_t> spis_, ue_ports_, network_ports_;
};

// A directive of the message's Authorization or Proxy-Authorization header; empty if absent.
std::string_view credential(const sip::Message& message, std::string_view name);

}  // namespace imslint::ims
