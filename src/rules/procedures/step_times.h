#pragma once

#include "rules/judge/judge.h"
#include "rules/procedures/progress.h"

// When a step may and must come. All spans count from the message of the step that it waits for.
namespace imslint::rules {

// For the message that the judge is on. Of several times when the step is due, the last counts.
std::vector<TimeLimit> work_out_limits(const ProcedureStep& step, Judge& judge);

const TimeLimit* due_limit(const Progress::Slot& slot);
const TimeLimit* earliest_limit(const Progress::Slot& slot);
bool is_before(const TimeLimit& earliest, Micros span);
// Whether a message after this span can be the step at all.
bool has_opened(const Progress::Slot& slot, Micros span);
// The first limit that a message after this span does not keep, or none.
TimeLimit broken_limit(const Progress::Slot& slot, Micros span);
// After this span a step of the UE that has not come is overdue. Nothing if it may take any time.
std::optional<Micros> patience_for(const Procedure& procedure, std::size_t step, const Progress& progress);

// Whether a later step answers or acknowledges this one.
bool has_reaction(const Procedure& procedure, std::size_t step);

}  // namespace imslint::rules
