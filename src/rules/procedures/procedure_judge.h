#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <unordered_map>

#include "ims/ue.h"
#include "rules/judge/judge.h"
#include "rules/procedures/procedure_run.h"

namespace imslint::rules {

// Runs the procedure of the settings on each call of one capture that it covers.
class ProcedureJudge {
 public:
  ProcedureJudge(const Settings& settings, Judge& judge,
                 std::function<void(const ProcedureRecord&)> on_record);

  // Judges the message that the judge has started on: by the table of its step, else by its default table.
  const Judgement& judge(ims::Context& context, const ims::Ue& ue, const ims::Call& call);
  void on_repeat(const Envelope& envelope, const sip::Message& message);
  void on_call_end(const ims::Call& call);

  // A sentence if no call was covered, else nothing.
  std::string shortfall() const;

 private:
  struct Followed {
    const ims::Ue* ue;
    const ims::Call* call;
    ProcedureRun run;
  };
  using Calls = std::unordered_multimap<std::string_view, Followed>;  // by Call-ID

  Calls::iterator find(const ims::Call& call);
  void finish(Calls::iterator followed);

  const Procedure& procedure_;
  bool list_passed_;
  Judge& judge_;
  std::function<void(const ProcedureRecord&)> on_record_;
  Calls calls_;
  bool has_covered_a_call_ = false;
};

}  // namespace imslint::rules
