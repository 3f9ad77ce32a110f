#pragma once

#include "rules/procedures/procedure_run.h"

namespace imslint::rules {

// The verdict of each step of a call that has ended, and the findings on its sequence. The caller adds the UE
// and the Call-ID.
ProcedureRecord conclude(const Procedure& procedure, const Progress& progress);

}  // namespace imslint::rules
