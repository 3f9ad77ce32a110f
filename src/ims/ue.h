#pragma once

#include <string>
#include <vector>

#include "ims/call.h"
#include "ims/registration.h"
#include "ims/sms_history.h"

namespace imslint::ims {

// What is known of the UE at one address, apart from its calls.
class Ue {
 public:
  static constexpr std::size_t kMaxRegistrations = 16;
  static constexpr std::size_t kMaxIdentities = 32;

  // `declared` is the security mechanism that the profile gives, if any.
  Ue(std::size_t number, const Address& address, Security declared);

  // Adds to a context that `call` has filled in, and then learns from its message.
  void observe(Context& context, Call& call, const sip::Message* answer);

  // Whether a request with a To tag and an unknown Call-ID is an initial one, whose tag is then a fault.
  bool opens_dialog(const Observed& request) const;

  std::size_t index() const { return index_; }
  const std::string& name() const { return name_; }
  const std::string& model() const { return model_; }
  const std::vector<std::string>& identities() const { return identities_; }

  Losses losses;

 private:
  Registration& registration_of_register(Context& context);
  Registration* registration_of(const Observed& message, bool emergency);
  void classify_call(const Observed& invite, Call& call);
  void describe_security(Context& context, const Registration* registration);
  void describe_protection(Context& context, const Registration* registration) const;
  void describe_proxy_authentication(Context& context);
  void learn_about_device(const Context& context);
  void add_identity(std::string_view uri);

  std::size_t index_;
  Address address_;
  std::string name_;
  std::string host_;
  std::string model_;
  std::vector<std::string> identities_;
  std::vector<Registration> registrations_;  // the most recently used last
  SmsHistory sms_;
  Security declared_;
  // These three stand in for a registration that the capture lacks.
  Security shown_ = Security::unknown;
  bool has_shown_sas_ = false;
  Agreement verified_{nullptr, nullptr};
  ObservedPtr proxy_challenge_, proxy_nonce_user_;
  bool has_named_own_address_ = false;
};

}  // namespace imslint::ims
