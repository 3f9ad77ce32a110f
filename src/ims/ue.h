#pragma once

#include <list>
#include <string>
#include <vector>

#include "base/notice.h"
#include "ims/call.h"
#include "ims/line.h"
#include "ims/turned_away.h"

namespace imslint::ims {

// What is known of one address, apart from its calls. It finds the line that each message belongs to.
class Ue {
 public:
  static constexpr std::size_t kMaxLines = 64;
  static constexpr std::size_t kMaxIdentities = 32;

  // `declared` is the security mechanism that the profile gives, if any.
  Ue(std::size_t number, const Address& address, Security declared, Notices& notices);

  // Adds to a context that `call` has filled in, and then learns from its message.
  const Line& observe(Context& context, Call& call, const Preview& preview);

  // Whether a request with a To tag and an unknown Call-ID is an initial one, whose tag is then a fault.
  bool opens_dialog(const Observed& request) const;
  // Whether a message with the Call-ID of `call` is for another client on this address.
  bool is_for_other_line(const Observed& message, const Call& call) const;

  std::size_t index() const { return index_; }
  const Address& address() const { return address_; }
  const std::string& name() const { return name_; }
  const std::string& model() const { return model_; }
  const std::vector<std::string>& identities() const { return identities_; }
  const Assumptions& assumptions() const { return assumptions_; }

  Losses losses;

 private:
  using Lines = std::list<Line>;

  Lines::iterator line_of_register(const Context& context);
  Lines::iterator line_of(const Observed& message, const Call& call);
  bool may_belong_to(const Line& line, const Observed& message, const Call& call) const;
  Lines::iterator join_lines(Lines::iterator line, const Call& call);
  Lines::iterator add_line(const Observed& message);
  void classify_call(const Context& context, Call& call);
  void learn_about_device(const Context& context);
  void add_identity(std::string_view uri);

  std::size_t index_;
  Address address_;
  std::string name_;
  std::string host_;
  std::string model_;
  std::vector<std::string> identities_;
  Security declared_;
  Notices& notices_;
  Lines lines_;  // the most recently used first
  std::uint64_t line_count_ = 0;
  Assumptions assumptions_;
  TurnedAway turned_away_;  // the next registration may be a new line
  bool has_forgotten_lines_ = false;
  bool has_named_own_address_ = false;
};

}  // namespace imslint::ims
