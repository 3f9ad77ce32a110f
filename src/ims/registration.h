#pragma once

#include <string>
#include <vector>

#include "ims/context.h"
#include "ims/security.h"

namespace imslint::ims {

// One identity's registration from one UE, through its challenges, refreshes and end (TS 24.229 5.1.1).
class Registration {
 public:
  // `message` is a REGISTER or a response to one.
  explicit Registration(const sip::Message& message);

  // Each fills in the context of its current message, and then learns from that message.
  // `declared` is the profile's mechanism; `answer` the REGISTER's final response if already known.
  void on_register(Context& context, Security declared, const sip::Message* answer);
  void on_response(Context& context);
  // For every message that is no part of a REGISTER transaction.
  void on_other(Context& context);

  bool has_call_id(std::string_view call_id) const { return call_id_ == call_id; }
  bool is_for_same_binding(const sip::Message& message) const;
  // Whether the message travels on this registration's SAs or port.
  bool carries(const Observed& message) const;
  bool is_between_protected_ports(const Observed& message) const;
  bool knows_protected_ports() const;

  Security security() const { return security_; }
  bool is_emergency() const { return is_emergency_; }
  bool has_ended() const { return ended_at_.has_value(); }
  bool ended_before(Micros time) const { return ended_at_ && *ended_at_ < time; }
  bool is_seen_from_start() const { return initial_ != nullptr; }

 private:
  bool reports_auth_failure(const Observed& request) const;
  bool is_subsequent(const Observed& request, bool reports_failure) const;
  void describe(Context& context) const;
  void on_challenge(const ObservedPtr& challenge, const ObservedPtr& request);
  void add_agreement(Agreement agreement);
  const Agreement* agreement_for(const Observed& message) const;

  std::string call_id_;
  std::string identity_;
  bool is_emergency_;
  Security security_ = Security::unknown;
  ObservedPtr initial_, last_, accepted_request_, accepted_, challenge_, nonce_user_, too_brief_, reginfo_;
  bool last_is_answered_ = true;
  bool last_is_outdated_ = false;  // a response shows a later REGISTER that the capture lacks
  bool challenge_is_open_ = false;
  bool has_gap_ = false;
  bool sa_missing_ = false;
  std::optional<Micros> ended_at_;
  std::vector<Agreement> agreements_;  // the newest last
};

}  // namespace imslint::ims
