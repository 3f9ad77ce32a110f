#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <unordered_map>

#include "base/notice.h"
#include "ims/outcomes/call_attempt.h"
#include "ims/outcomes/registration_attempt.h"
#include "ims/outcomes/short_message_attempt.h"

namespace imslint::ims {

// Follows registrations, calls and short messages as the subscriber lives them. It takes no part in judging.
class Attempts {
 public:
  static constexpr std::size_t kMaxOpen = 20'000;

  // `secrets` may be null.
  Attempts(OutcomeListener& listener, const ipsec::Secrets* secrets, Notices& notices)
      : listener_(listener), secrets_(secrets), notices_(notices) {}

  // Takes each Gm message once the tracker has placed it. Returns the UE's cell, valid until the next call.
  std::string_view observe(const Context& context, std::string_view ue);
  void on_repeat(const Envelope& envelope, const sip::Message& message);
  void on_loss(const Loss& loss);
  void on_event(const Envelope& event);
  // Reports what is still open. `end` is the last moment of the capture.
  void finish(Micros end);

 private:
  template <class Attempt>
  struct Open : Attempt {
    bool has_own_cell = false;
  };
  template <class Attempt>
  using ByCallId = std::multimap<std::string, Open<Attempt>, std::less<>>;

  struct Party {
    std::string_view name;
    std::string cell, access;
    std::vector<std::string> registered;  // Call-IDs, the newest last
    Path path;
    ByCallId<RegistrationAttempt> registrations;
    ByCallId<CallAttempt> calls;
    ByCallId<ShortMessageAttempt> short_messages;
  };

  void learn_place(Party& party, const sip::Message& message);
  void follow_registration(Party& party, const Context& context);
  void follow_call(Party& party, const Context& context);
  void follow_short_message(Party& party, const Context& context);
  auto open(Party& party, auto& attempts, const Context& context);
  void advance(Party& party, auto& attempts, auto attempt, const Context& context);
  void close(Party& party, ByCallId<RegistrationAttempt>::iterator attempt, bool is_replaced = false);
  void close(Party& party, ByCallId<CallAttempt>::iterator attempt);
  void close(Party& party, ByCallId<ShortMessageAttempt>::iterator attempt);
  void close_open(bool all);
  void each_party_of(const Address& source, const Address& destination, auto&& visit);

  OutcomeListener& listener_;
  const ipsec::Secrets* secrets_;
  Notices& notices_;
  std::unordered_map<Address, Party, AddressHash> parties_;
  std::size_t open_count_ = 0;
  std::size_t messages_until_sweep_ = 0;
  Micros now_ = 0;
  bool names_cell_ = false;  // the message in hand does
};

}  // namespace imslint::ims
