#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <unordered_map>

#include "base/envelope.h"
#include "sip/message.h"

namespace imslint::ims {

// Tells the handsets and legs of a text log apart by Via and Request-URI, where the logger gives no
// addresses.
class LoggedParties {
 public:
  // False for a message of another leg than Gm. Otherwise it fills in the sender and the UE's address, if
  // known.
  bool place(Envelope& envelope, const sip::Message& message);

  // Whose message a log has lost is unknown, so each pair of ends is told of it before its next message.
  void note_loss(std::uint64_t frame) { lost_at_ = frame; }
  std::optional<std::uint64_t> take_loss(const Envelope& envelope);

 private:
  // By the hash of a text. When full, it forgets the older half.
  template <class Value>
  class Recent {
   public:
    const Value* find(std::size_t key) const;
    void put(std::size_t key, const Value& value);

   private:
    std::unordered_map<std::size_t, Value> newer_, older_;
  };

  struct Leg {
    Sender client = Sender::unknown;  // unknown beyond the P-CSCF
    Address ue;
  };

  Leg leg_of(const Envelope& envelope, const sip::Message& message);
  void learn_handset(const sip::Message& request, std::string_view host);

  Recent<Address> ue_by_host_, ue_by_call_;
  Recent<Leg> leg_by_branch_;
  Recent<std::uint64_t> told_losses_;
  Address latest_ue_;
  std::uint64_t lost_at_ = 0;
  bool shows_core_ = false;
  // If the log starts before a UE shows itself, Roles finds the senders, as it can wait for later messages.
  std::optional<bool> names_ues_;
};

}  // namespace imslint::ims
