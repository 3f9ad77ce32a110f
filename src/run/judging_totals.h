#pragma once

#include <string>

#include "base/notice.h"

namespace imslint::run {

// What judging has to say of a capture, beside its entries.
struct JudgingTotals {
  Notices notices;
  bool judged_ue_message = false;
  bool left_some_unjudged = false;
  std::string procedure_shortfall;

  // Those of another group of UEs.
  void merge(const JudgingTotals& other) {
    notices.merge(other.notices);
    judged_ue_message |= other.judged_ue_message;
    left_some_unjudged |= other.left_some_unjudged;
    if (other.procedure_shortfall.empty()) procedure_shortfall.clear();
  }
};

}  // namespace imslint::run
