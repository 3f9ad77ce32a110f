#pragma once

#include <string>
#include <vector>

#include "ims/context.h"
#include "ims/security.h"

namespace imslint::ims {

// Whether a REGISTER asks for an expiry of 0.
bool asks_to_end(const sip::Message& request);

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

  // How well a REGISTER, or a response to one that the capture lacks, fits; 0 if it is for another
  // registration. `has_own_port` says that it has or names a port of this one.
  int fit(const Observed& message, bool has_own_port) const;
  bool has_identity(std::string_view uri) const;
  // Whether the message names the registered Contact as the UE's.
  bool has_contact_in(const Observed& message) const;

  // For a further identity that is registered over the same SAs.
  void share_sas_of(const Registration& other) { agreements_ = other.agreements_; }
  bool has_sas() const { return !agreements_.empty(); }
  // Whether the message travels on this registration's SAs.
  bool carries(const Observed& message) const;
  bool is_between_protected_ports(const Observed& message) const;
  bool knows_protected_ports() const;

  Security security() const { return security_; }
  bool is_emergency() const { return is_emergency_; }
  bool is_registered() const { return accepted_ && !has_ended(); }
  bool has_ended() const { return ended_at_.has_value(); }
  bool ended_before(Micros time) const { return ended_at_ && *ended_at_ < time; }
  bool is_seen_from_start() const { return initial_ != nullptr; }

 private:
  const Agreement* sas_of_open_challenge() const;
  bool reports_auth_failure(const Observed& request) const;
  bool is_subsequent(const Observed& request, bool reports_failure) const;
  void describe(Context& context) const;
  void describe_sas(Context& context, const Agreement* agreement, bool unsure) const;
  void on_unseen_register(const Observed& response);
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
  bool follows_unseen_ = false;
  bool sa_missing_ = false;
  Micros lapses_at_ = 0;  // by the expiry that was granted, or by a refusal
  std::optional<Micros> ended_at_;
  std::vector<Agreement> agreements_;  // the newest last
};

}  // namespace imslint::ims
