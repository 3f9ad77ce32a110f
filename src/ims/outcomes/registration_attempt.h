#pragma once

#include "ims/context.h"
#include "ims/outcomes/exchange.h"
#include "ipsec/secrets.h"

namespace imslint::ims {

// From a first REGISTER, through challenges and retries, to the last response (TS 24.229 5.1.1).
class RegistrationAttempt {
 public:
  // Whether a REGISTER with its Call-ID begins another attempt.
  bool is_ended_by(const Observed& request, const Path& path) const;
  void observe(const Context& context);
  void on_repeat(const Envelope& envelope, const sip::Message& message) {
    exchange_.on_repeat(envelope, message);
  }
  bool is_over() const { return exchange_.final_response() && !exchange_.awaits_retry(); }
  bool is_timed_out(Micros now) const { return exchange_.is_timed_out(now); }
  // Completes the record. `is_replaced`: another attempt has begun. `secrets` may be null.
  void conclude(const Path& path, Micros now, bool is_replaced, const ipsec::Secrets* secrets);

  RegistrationRecord record;

 private:
  bool answers_challenge() const;
  std::optional<Cause> authentication_failure() const;
  Cause explain_refusal(const ipsec::Secrets* secrets) const;
  void explain_open_challenge(const Path& path, bool is_given_up, const ipsec::Secrets* secrets);

  Exchange exchange_;
  std::uint64_t challenge_frame_ = 0;  // of the last one
  // The REGISTERs that have reported a bad sequence number, or a bad MAC, since a challenge was last
  // accepted.
  std::vector<std::uint64_t> resynchronisations_, rejections_;
};

}  // namespace imslint::ims
