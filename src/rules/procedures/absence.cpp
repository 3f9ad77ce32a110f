#include "rules/procedures/absence.h"

#include <fmt/core.h>

#include "rules/procedures/step_times.h"

namespace imslint::rules {
namespace {

bool are_numbered_together(const ims::ObservedPtr& earlier, const ims::ObservedPtr& later) {
  if (!earlier || !later) return false;
  const Envelope& a = earlier->envelope;
  const Envelope& b = later->envelope;
  if (a.synthetic || a.transport != b.transport || a.is_protected != b.is_protected) return false;
  return a.is_protected ? a.spi == b.spi : a.transport == Transport::tcp && a.source.port == b.source.port;
}

// A message and the reaction to it are not both lost by chance. A single packet may be, unless the sequence
// numbers of ESP or TCP run on unbroken.
class AbsenceProver {
 public:
  AbsenceProver(const Procedure& procedure, const Progress& progress, std::size_t step)
      : progress_(progress),
        position_(step),
        step_(procedure.steps[step]),
        cause_(progress.slots[step_.trigger()]),
        trigger_(*cause_.message),
        has_reaction_(has_reaction(procedure, step)) {}

  ProofOfAbsence prove() const {
    if (is_excused()) return {};
    if (!step_.any_call && step_.bounds.empty() && !progress_.losses.since(cause_.message, Sender::ue)) {
      if (ProofOfAbsence proof = within_call(); proof.message) return proof;
    }
    const ims::ObservedPtr& witness = progress_.slots[position_].witness;
    if (!witness || !(has_reaction_ || shows_no_gap(witness))) return {};
    const TimeLimit* due = due_limit(progress_.slots[position_]);
    const std::string since = fmt::format("the {} in frame {}", label_of(trigger_), trigger_.envelope.frame);
    if (due)
      return {witness,
              fmt::format("it was due {} after {}: {}", label_of(due->span), since, due->bound->text)};
    return {witness, fmt::format("the UE is still heard {} after {}",
                                 label_of(witness->envelope.time - trigger_.envelope.time), since)};
  }

 private:
  bool is_timed_out(Micros time) const { return time - trigger_.envelope.time >= kTimeOut; }

  // A response takes the transport of its request, and over TCP its connection.
  bool shows_no_gap(const ims::ObservedPtr& later) const {
    if (!are_numbered_together(cause_.ue_before, later)) return false;
    const Envelope& asked = trigger_.envelope;
    return step_.status == 0 ||
           (asked.transport == later->envelope.transport &&
            (asked.transport != Transport::tcp || asked.destination == later->envelope.source));
  }

  bool is_excused() const {
    const ims::ObservedPtr& extra = progress_.extra.message;
    const bool is_prompted = step_.prompt != kNoStep;
    // The UE may have had to discard a faulty message. One that it goes on from, it has accepted.
    const bool may_be_discarded =
        cause_.verdict == Verdict::warn && (is_prompted || trigger_.message->status() / 100 != 2);
    if (!step_.excuse.empty() || may_be_discarded) return true;
    if (!is_prompted && (extra || progress_.network_strayed)) return true;
    if (!extra) return false;
    return extra->id > trigger_.id ? !is_timed_out(extra->envelope.time) : is_extra_a_fault(progress_);
  }

  ProofOfAbsence within_call() const {
    const ims::ObservedPtr earlier = step_.prompt == kNoStep ? nullptr : step_of_ue_before();
    if (earlier && cause_.last_repeat != 0 && is_timed_out(cause_.last_repeat)) {
      return {earlier, fmt::format("the {} was repeated for {}", label_of(trigger_),
                                   label_of(cause_.last_repeat - trigger_.envelope.time))};
    }
    ims::ObservedPtr later = later_step_of_ue();
    if (!has_reaction_) {
      const ims::ObservedPtr& last = progress_.last_from_ue;
      // Other messages may go while a call rings, or a request is being worked on.
      const bool may_be_pending = step_.status != 0 && step_.has_method("INVITE");
      if (!later && !may_be_pending && last && last->id > trigger_.id && last->message->status() != 100)
        later = last;
      if (!shows_no_gap(later)) return {};
    }
    if (later) return {later, fmt::format("the UE went on with {}", label_of(*later))};
    if (earlier && is_timed_out(progress_.last->envelope.time))
      return {earlier, fmt::format("{} have passed since the {}", label_of(kTimeOut), label_of(trigger_))};
    return {};
  }

  ims::ObservedPtr step_of_ue_before() const {
    ims::ObservedPtr latest;
    for (const Progress::Slot& slot : progress_.slots) {
      const ims::ObservedPtr& message = slot.message;
      if (message && message->from_ue() && message->id <= trigger_.id &&
          (!latest || message->id > latest->id))
        latest = message;
    }
    return latest;
  }

  ims::ObservedPtr later_step_of_ue() const {
    for (std::size_t i = position_ + 1; i < progress_.slots.size(); ++i) {
      const ims::ObservedPtr& message = progress_.slots[i].message;
      if (message && message->from_ue() && message->id > trigger_.id) return message;
    }
    return nullptr;
  }

  const Progress& progress_;
  std::size_t position_;
  const ProcedureStep& step_;
  const Progress::Slot& cause_;
  const ims::Observed& trigger_;
  bool has_reaction_;
};

}  // namespace

ProofOfAbsence prove_absence(const Procedure& procedure, const Progress& progress, std::size_t step) {
  return AbsenceProver(procedure, progress, step).prove();
}

bool is_extra_a_fault(const Progress& progress) {
  const ims::ObservedPtr& heard = progress.extra.network_said;
  const bool may_have_missed_cause = heard && progress.losses.since(heard, Sender::network);
  return progress.extra.message && progress.extra.excuse.empty() && !may_have_missed_cause &&
         (heard || !progress.losses.since(progress.slots[0].message, Sender::network));
}

}  // namespace imslint::rules
