#pragma once

#include <string>

#include "rules/procedures/progress.h"

namespace imslint::rules {

struct ProofOfAbsence {
  ims::ObservedPtr message;  // of the UE, to carry the finding; null if nothing proves it
  std::string text;          // "the UE went on with BYE"
};

// What shows that a step which the UE owes never came. The message that calls for it must be in the capture.
ProofOfAbsence prove_absence(const Procedure& procedure, const Progress& progress, std::size_t step);

// Whether the first message that fits no step is a fault of the UE.
bool is_extra_a_fault(const Progress& progress);

}  // namespace imslint::rules
