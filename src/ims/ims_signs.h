#pragma once

#include <cstdint>
#include <optional>
#include <unordered_map>

#include "base/envelope.h"
#include "base/notice.h"
#include "sip/message.h"

namespace imslint::ims {

// Tells IMS handsets from other SIP endpoints, such as a PBX or a softphone, which the tables would only
// fail.
class ImsSigns {
 public:
  // `ues_given`: the user has named the UEs, so none is left out.
  explicit ImsSigns(bool ues_given) : ues_given_(ues_given) {}

  // Takes each message when it arrives. `sender` is as far as known.
  void learn(const Envelope& envelope, const sip::Message& message, Sender sender);

  // Whether to judge a Gm message of this UE, or nothing if later messages may yet tell.
  std::optional<bool> admits(const Address& ue, std::uint64_t frame, bool must_decide);

  // Says who was left out, or judged without a sign. True if a handset showed itself too late.
  bool report(Notices& notices) const;

 private:
  struct Host {
    bool shows_ims = false;
    bool was_judged = false;  // without a sign
    std::uint64_t left_out = 0;
    std::uint64_t first_left_out = 0;  // a frame
  };

  bool ues_given_;
  bool has_handset_ = false;
  std::unordered_map<Address, Host, AddressHash> hosts_;
};

}  // namespace imslint::ims
