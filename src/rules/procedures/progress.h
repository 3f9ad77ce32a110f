#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "ims/dialog.h"
#include "rules/judge/results.h"
#include "rules/language/procedure.h"

namespace imslint::rules {

// The wait after which a sender gives up: 64*T1 (RFC 3261 17), less a margin for its last retransmission.
constexpr Micros kTimeOut = 30 * kSecond;

// What the table of a step found on a message that was reported under another. It counts only once a run
// that holds it has proved to be an instance.
struct HeldFindings {
  ims::ObservedPtr message;
  std::vector<Finding> findings;
};

// A bound of a step, worked out: the time since the message that the step waits for.
struct TimeLimit {
  const TimeBound* bound = nullptr;
  Micros span = 0;
};

// What the capture has shown of one run of a procedure. Whether the sequence was kept is decided only at the
// end, since a later message may show that the capture lost an earlier one.
struct Progress {
  struct Slot {
    ims::ObservedPtr message;
    Verdict verdict = Verdict::pass;
    bool was_lost = false;        // the capture lacks it, but has the reaction to it
    std::optional<bool> is_owed;  // the step's condition, once it could be tested
    Micros last_repeat = 0;
    bool is_challenged = false;
    ims::ObservedPtr retry;      // the request again, with credentials
    ims::ObservedPtr ue_before;  // the UE's last message up to this one, in any call

    std::vector<TimeLimit> limits;
    TimeLimit broken;               // the limit that its message did not keep
    bool breach_is_known = false;   // a suite has reported that
    bool breach_is_unsure = false;  // the capture may have lost an earlier attempt
    bool is_past_due = false;
    std::optional<bool> stayed_away;  // until its earliest time, with nothing lost; unknown before then
    ims::ObservedPtr witness;  // a message of the UE from after the step was due, with no loss before it

    bool happened() const { return message || was_lost; }
  };

  // The first message that fits no step and matters. All that follows may be a reaction to it.
  struct Extra {
    ims::ObservedPtr message;
    std::string_view excuse;        // empty: the UE sent it, and the network had kept to the procedure
    ims::ObservedPtr network_said;  // the network's last message before it
  };

  std::vector<Slot> slots;
  Extra extra;
  bool is_marked = false;
  bool is_void = false;          // a message has shown that the run is no instance
  bool network_strayed = false;  // it left out a step, or sent a message of its own
  ims::ObservedPtr end;          // the release or refusal, other than by a step
  ims::ObservedPtr overtaker;    // a request of the UE between a 2xx and its ACK
  ims::ObservedPtr last, last_from_ue, last_from_network;
  ims::Losses losses;
  std::vector<std::shared_ptr<HeldFindings>> held;
};

// "INVITE", or "200 for INVITE".
std::string label_of(const ims::Observed& observed);
// "step 5, PRACK".
std::string label_of(const ProcedureStep& step);
// "0.02 s", or "600 s".
std::string label_of(Micros span);

}  // namespace imslint::rules
