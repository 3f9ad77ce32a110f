#pragma once

#include <vector>

#include "ims/call.h"
#include "rules/judge/judge.h"
#include "rules/procedures/progress.h"

namespace imslint::rules {

// A message of the UE or to it, which the judge has started on.
struct Turn {
  ims::Context& context;
  Judge& judge;
  const ims::Call& call;
  const ims::Losses& losses;
  const ims::ObservedPtr& last_from_ue;  // in any call; may be this message
};

// Makes a message, or none, the source "earlier-step" of the turn.
void refer_to(const Turn& turn, const ims::ObservedPtr& message);

// Assigns messages to the steps of a procedure, by the transaction or response that each belongs to rather
// than by their order.
class ProcedureRun {
 public:
  ProcedureRun(const Procedure& procedure, bool lab_mode);

  // The step with which the message begins a run of the procedure, or kNoStep.
  static std::size_t opening_step(const Procedure& procedure, const Turn& turn);
  // Takes such a message. Gives its step, or kNoStep if it only answers the first.
  std::size_t begin(const Turn& turn, std::size_t opening);
  // Whether a message under another Call-ID can have a bearing on the run.
  bool may_concern(const Turn& turn) const;
  // Sees any later message. Gives its step, or kNoStep.
  std::size_t place(const Turn& turn);
  // Prepares the turn for the rows and conditions of a step.
  void describe(const Turn& turn, std::size_t step) const;
  // For those rows: marks the earlier SDP as unsure where a lost step may have replaced it.
  void doubt_sdp(const Turn& turn) const;
  // Takes the message that was last placed, once it is judged. `held` may be null.
  void learn(const Turn& turn, std::size_t step, const Judgement& judgement,
             const std::shared_ptr<HeldFindings>& held);
  void on_repeat(const Envelope& envelope, const sip::Message& message, const ims::Losses& losses);
  // Notes that the capture has run until `now`.
  void watch(Micros now, const ims::Losses& losses);
  void on_call_end(const ims::Call& call) { std::erase(calls_, &call); }

  // Whether the messages so far are known to be of this procedure.
  bool is_instance() const;
  // Whether nothing that is still to come can change its result.
  bool is_finished(Micros now) const;
  bool has_call(const ims::Call& call) const { return std::ranges::count(calls_, &call) > 0; }
  const Procedure& procedure() const { return *procedure_; }
  const Progress& progress() const { return progress_; }

 private:
  void hear_from_ue(const Turn& turn);
  void fill(const Turn& turn, std::size_t step, const Judgement& judgement);
  const ims::ObservedPtr& message_before(std::size_t step) const;
  bool may_become_instance() const;
  bool waits_for(std::size_t step, Micros now) const;

  // In placement.cpp.
  std::size_t take(const Turn& turn, std::size_t step);
  bool fits(const Turn& turn, std::size_t step) const;
  std::size_t step_of_request(const Turn& turn);
  bool is_answered_as_other(std::size_t step, const sip::Message& request) const;
  bool may_acknowledge_lost(std::size_t response, const ims::Context& context) const;
  std::size_t step_of_response(const Turn& turn);
  std::size_t step_of_lost_request(const Turn& turn) const;
  std::size_t step_holding(const ims::ObservedPtr& message) const;
  void mark_lost(std::size_t step, const Turn& turn);
  bool may_come(const ProcedureStep& request) const;
  bool is_too_late(std::size_t step, const ims::Context& context) const;
  bool is_over() const;
  bool is_of_other_fork(const ims::Context& context);

  // In departures.cpp: the messages that fit no step.
  void note_stray(const Turn& turn);
  bool is_ended_by(const Turn& turn) const;
  void note_departure(const Turn& turn);
  std::size_t step_closed_by(const ims::Context& context) const;
  bool is_open() const;
  void note_overtaking(const ims::Context& context);
  std::string_view excuse_for(const ims::Context& context) const;
  bool is_provoked(const ims::Context& context) const;
  bool awaits_network() const;

  const Procedure* procedure_;
  bool lab_mode_;
  Progress progress_;
  std::vector<const ims::Call*> calls_;  // of its messages, while they are tracked
  std::uint64_t line_ = 0;               // the registration that its last message belongs to
  ims::Losses lost_steps_;               // the frames that last showed one
  ims::ObservedPtr dialog_start_;        // the response with a To tag that made the fork that is followed
  bool is_forked_ = false;
  bool in_other_fork_ = false;  // of the message last placed
  bool network_was_warned_ = false;
};

}  // namespace imslint::rules
