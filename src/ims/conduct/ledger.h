#pragma once

#include <algorithm>
#include <vector>

#include "base/notice.h"
#include "ims/conduct/coverage.h"
#include "ims/conduct/lapse.h"

namespace imslint::ims {

// A transaction ends after 64*T1. T1 is 0.5 s, or 2 s on radio and WLAN (TS 24.229 7.7).
constexpr Micros kShortestTransaction = 32 * kSecond;
constexpr Micros kLongestTransaction = 128 * kSecond;

// A message that one side owes since an earlier one.
struct Duty {
  Lapse lapse = Lapse::count;  // if it does not come
  Sender debtor = Sender::ue;
  ObservedPtr trigger;
  Micros due = 0;     // from then on it is late
  Micros expiry = 0;  // until then a late message may still come, and take the finding
  // Nothing is raised if it never comes: it is optional, or the debtor has done its first part.
  bool is_lenient = false;
  bool is_first = false;  // of its kind in the transaction

  // The ledger's own.
  bool is_proven = false;  // the capture would have shown it
  std::uint64_t facts = 0;
  std::uint32_t repeats = 0;  // of the trigger
  Micros first_repeat = 0, last_repeat = 0;
  Lapse haste = Lapse::count;
  ObservedPtr hasty;  // a message that should have waited for this one
  std::uint64_t hasty_facts = 0;

  const sip::Message& message() const { return *trigger->message; }
  Micros since() const { return trigger->envelope.time; }
};

// What a UE and its network owe each other. An absence becomes a breach once the capture has gone on past its
// deadline, and is proven only where the capture would have shown the message. docs/suites.md has the terms.
class Ledger {
 public:
  static constexpr std::size_t kMaxDuties = 256;

  Ledger(Lapses& lapses, Notices& notices) : lapses_(lapses), notices_(notices) {}

  // Each message is heard first, then shown to those who open and close duties, and then settles the rest.
  void hear(const Context& context);
  void settle();
  void on_repeat(const Envelope& envelope, const sip::Message& message);
  void on_loss(Sender side, std::uint64_t frame) { coverage(side).note_loss(frame); }
  // `end` is the last moment of the capture.
  void finish(Micros end);

  // A pointer or reference to a duty is valid until the next change to the ledger.
  Duty& open(Lapse lapse, Sender debtor, const ObservedPtr& trigger, Micros time_allowed);
  Duty* find(Lapse lapse, auto&& fits) {
    const auto found = std::find_if(duties_.rbegin(), duties_.rend(),
                                    [&](const Duty& duty) { return duty.lapse == lapse && fits(duty); });
    return found == duties_.rend() ? nullptr : &*found;
  }
  // The current message is the one that was owed. With `doubt`, its being late proves nothing.
  void meet(Duty& duty, std::string_view doubt = {});
  // It is no longer owed, or has shown to have been sent. What is already overdue stays.
  void excuse(auto&& fits) {
    std::erase_if(duties_, [&](const Duty& duty) {
      return fits(duty) && (duty.is_lenient || (now() < duty.due && !is_timed_out(duty)));
    });
  }
  // The current message should have waited for the duty to be met, unless the capture lacks what met it.
  void suspect(Duty& duty, Lapse haste);
  // The current message shows that a suspected one was too early, or no longer can.
  void close_suspicion(Duty& duty, bool is_shown);

  bool has_loss_since(const Observed& message, Sender side) const {
    return coverage(side).has_loss_since(message);
  }
  Micros now() const { return context_->current->envelope.time; }

 private:
  Coverage& coverage(Sender side) { return side == Sender::ue ? ue_ : network_; }
  const Coverage& coverage(Sender side) const { return side == Sender::ue ? ue_ : network_; }
  static bool is_timed_out(const Duty& duty);
  bool is_numbered_through(const Duty& duty, Micros time) const;
  bool would_show(const Duty& duty) const;
  std::string_view obstacle(const Duty& duty) const;
  bool settles(Duty& duty);
  void report_absence(const Duty& duty, Micros until);

  Lapses& lapses_;
  Notices& notices_;
  const Context* context_ = nullptr;
  std::vector<Duty> duties_;
  Coverage ue_, network_;
  std::uint64_t restart_frame_ = 0;  // of the UE's last initial REGISTER
  std::uint64_t lapse_frame_ = 0;    // where its registration was last found not to have been refreshed
  std::uint64_t current_frame_ = 0;
};

}  // namespace imslint::ims
