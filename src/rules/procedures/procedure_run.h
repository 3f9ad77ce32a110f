#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "ims/context.h"
#include "ims/dialog.h"
#include "rules/judge/results.h"
#include "rules/language/procedure.h"

namespace imslint::rules {

// The wait after which a sender gives up: 64*T1 (RFC 3261 17), less a margin for its last retransmission.
constexpr Micros kTimeOut = 30 * kSecond;

// What one call has shown of a procedure. Whether the sequence was kept is decided only at the end, since a
// later message may show that the capture lost an earlier one.
struct Progress {
  struct Slot {
    ims::ObservedPtr message;
    Verdict verdict = Verdict::pass;
    bool was_lost = false;        // the capture lacks it, but has the reaction to it
    std::optional<bool> is_owed;  // the step's condition, once it could be tested
    Micros last_repeat = 0;

    bool happened() const { return message || was_lost; }
  };

  // The first message that fits no step. All that follows may be a reaction to it.
  struct Extra {
    ims::ObservedPtr message;
    bool is_unprovoked = false;     // the UE sent it, and the network had kept to the procedure
    ims::ObservedPtr network_said;  // the network's last message before it
  };

  std::vector<Slot> slots;
  Extra extra;
  bool network_skipped = false;  // a response came without the one before it
  ims::ObservedPtr last, last_from_ue, last_from_network;
  ims::Losses losses;
};

// Assigns the messages of one call to the steps of a procedure, by the transaction or response that each
// belongs to rather than by their order.
class ProcedureRun {
 public:
  explicit ProcedureRun(const Procedure& procedure);

  // The step of the context's message, or kNoStep. Adds the sources that only procedures have.
  std::size_t place(ims::Context& context);
  // Takes the message that was last placed, once it is judged.
  void learn(const ims::Context& context, std::size_t step, Verdict verdict);
  void set_owed(std::size_t step, bool is_owed) { progress_.slots[step].is_owed = is_owed; }
  void on_losses(const ims::Losses& losses);
  void on_repeat(const Envelope& envelope, const sip::Message& message);

  // The INVITE was turned down, so that another under this Call-ID starts anew.
  bool was_rejected() const { return was_rejected_; }
  const Progress& progress() const { return progress_; }

 private:
  std::size_t step_of_request(const ims::Context& context);
  std::size_t step_of_response(const ims::Context& context);
  std::size_t step_of_lost_request(const ims::Context& context) const;
  std::size_t step_holding(const ims::ObservedPtr& message) const;
  void mark_lost(std::size_t step);
  bool may_come(const ProcedureStep& request) const;
  bool is_over() const;
  bool is_of_other_fork(const ims::Context& context);
  bool is_harmless(const ims::Context& context) const;
  bool is_provoked(const ims::Context& context) const;
  bool awaits_network() const;
  ims::Evidence& sdp_of(Sender sender) { return sender == Sender::ue ? ue_sdp_ : network_sdp_; }

  const Procedure& procedure_;
  Progress progress_;
  ims::Evidence ue_sdp_, network_sdp_;
  ims::ObservedPtr dialog_start_;  // the first response with a To tag: the fork that is followed
  bool is_forked_ = false;
  bool in_other_fork_ = false;  // of the message last placed
  bool network_was_warned_ = false;
  bool was_rejected_ = false;
};

}  // namespace imslint::rules
