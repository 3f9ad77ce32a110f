#pragma once

#include <optional>
#include <string>
#include <vector>

#include "ims/assumptions.h"
#include "ims/conference_history.h"
#include "ims/inference.h"
#include "ims/preview.h"
#include "ims/proxy_challenge.h"
#include "ims/registration.h"
#include "ims/sms_history.h"

namespace imslint::ims {

// One registration of a UE, whether or not the capture shows it, and all the state that depends on it. An
// address has several where it has several identities, flows, clients or handsets.
class Line {
 public:
  // `declared` is the security mechanism that the profile gives, if any.
  Line(std::uint64_t number, Security declared) : id_(number), declared_(declared) {}

  // Adds to a context that its call has filled in, and then learns from its message.
  void observe(Context& context, const Losses& losses, const Preview& preview, Assumptions& assumptions);

  // Whether the message travels on this line's SAs, or without them on its port.
  bool carries(const Observed& message) const;
  // Whether the packet has one of this line's ports.
  bool uses_port_of(const Observed& message) const;
  // The same, or the message names such a port as the UE's.
  bool reaches(const Observed& message) const;
  bool has_peer_of(const Observed& message) const { return peer_ == message.network_end().address; }
  // Whether the message names one of this line's identities as the UE's.
  bool has_identity_in(const Observed& message) const;

  void take_ports_of(const Line& other) {
    for (const std::uint16_t port : other.ports_) add_port(port);
  }
  void forget_capabilities() { capabilities_ = registered_capabilities_ = 0; }

  std::uint64_t id() const { return id_; }
  bool is_emergency() const { return registration && registration->is_emergency(); }

  std::optional<Registration> registration;  // nothing while the capture shows no part of it

 private:
  void follow_registration(Context& context, const Preview& preview);
  void follow_access(const Observed& message);
  void learn_ports(const Observed& message);
  void add_port(std::optional<std::uint64_t> port);
  Security describe_security(Context& context, Assumptions& assumptions);
  void describe_protection(Context& context) const;

  std::uint64_t id_;
  Security declared_;
  Address peer_;
  std::vector<std::uint16_t> ports_;  // of the UE, the newest last
  std::string identity_;              // the first that it used without a registration in the capture
  std::string access_;
  // The rules' own memory of what the UE has advertised: all of it, and the part in its REGISTER.
  std::uint64_t capabilities_ = 0;
  std::uint64_t registered_capabilities_ = 0;
  Inference inference_;
  ProxyChallenge proxy_challenge_;
  SmsHistory sms_;
  ConferenceHistory conferences_;
};

}  // namespace imslint::ims
