#pragma once

#include <functional>
#include <list>
#include <string>
#include <unordered_map>
#include <vector>

#include "ims/ue.h"
#include "rules/judge/judge.h"
#include "rules/procedures/procedure_run.h"

namespace imslint::rules {

// Finds the instances of the procedures of the settings in one capture. A message begins a run of each
// procedure that it may be the start of, and which of them it was is decided when all have ended.
class ProcedureJudge {
 public:
  static constexpr std::size_t kMaxOpenPerUe = 1024;

  using Listener = std::function<void(const ProcedureRecord&)>;

  ProcedureJudge(const Settings& settings, Judge& judge, Notices& notices, Listener on_record);

  // Judges the message that the judge has started on: by the table of its step, else by its default table.
  const Judgement& judge(ims::Context& context, const ims::Ue& ue, const ims::Call& call);
  void on_repeat(const Envelope& envelope, const sip::Message& message);
  void on_call_end(const ims::Ue& ue, const ims::Call& call);
  // `end` is the time of the last frame.
  void finish(Micros end);

  // A sentence if procedures were named and the capture has no instance of any, else nothing.
  std::string shortfall() const;

 private:
  // The runs that one message began.
  struct Rivals {
    ims::ObservedPtr first;
    std::vector<ProcedureRun> runs;
  };

  struct Party {
    const ims::Ue* ue = nullptr;
    std::list<Rivals> open;  // the oldest first
    ims::ObservedPtr last_from_ue;
  };

  // A run that the current message concerns.
  struct Taker {
    ProcedureRun* run;
    std::size_t step;
    bool has_rivals;
    const Table* table = nullptr;
    std::shared_ptr<HeldFindings> held;
  };

  void offer(Party& party, const Turn& turn);
  void begin_runs(Party& party, const Turn& turn);
  bool is_taken_from(const Procedure& procedure) const;
  bool is_sure(const Taker& taker) const;
  const Taker* choose_tables(const Turn& turn);
  void judge_step(Taker& taker, const Turn& turn, const Table* own, Judgement& judgement);
  void close_finished(Party& party, Micros now);
  void close(const ims::Ue& ue, const Rivals& rivals);
  bool is_named(const Procedure& procedure) const;

  const Settings& settings_;
  Judge& judge_;
  Notices& notices_;
  Listener on_record_;
  std::unordered_map<Address, Party, AddressHash> parties_;
  std::vector<Taker> takers_;  // of the current message
  bool has_found_named_ = false;
};

}  // namespace imslint::rules
