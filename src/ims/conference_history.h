#pragma once

#include "ims/context.h"

namespace imslint::ims {

struct Losses;

// What a UE's requests to a conference depend on, across their Call-IDs (TS 24.147 5.3.1).
class ConferenceHistory {
 public:
  // Adds to the context, and then learns from its message.
  void observe(Context& context, const Losses& losses);

 private:
  ObservedPtr focus_;
  ObservedPtr refusal_;
  bool awaits_answer_ = false;  // to a SUBSCRIBE outside the dialog
};

}  // namespace imslint::ims
