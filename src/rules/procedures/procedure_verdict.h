#pragma once

#include "rules/load/settings.h"
#include "rules/procedures/progress.h"

namespace imslint::rules {

// The verdict of each step of a run that has ended, and the findings on its sequence. The caller adds the UE
// and the Call-ID.
ProcedureRecord conclude(const Procedure& procedure, const Progress& progress, const Settings& settings);

}  // namespace imslint::rules
