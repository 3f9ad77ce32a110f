#pragma once

#include <vector>

#include "ims/context.h"

namespace imslint::ims {

// Links the reports of SMS over IP (TS 24.341 5.3) to the short messages that they are about.
class SmsHistory {
 public:
  // For a MESSAGE or its response: fills in its context, and then learns from it.
  void observe(Context& context);

 private:
  void add_unanswered(const ObservedPtr& message);
  void describe_report(Context& context);

  std::vector<ObservedPtr> unanswered_;  // for one that the capture lacks, its SIP response
  ObservedPtr submitted_;
  ObservedPtr submit_report_;
  int submissions_ = 0;
};

}  // namespace imslint::ims
