#pragma once

#include <vector>

#include "ims/context.h"

namespace imslint::ims {

// A sender gives up waiting for the report after at most this (TR1M and TR1N, TS 24.011 10).
constexpr Micros kTimeToReport = 45 * kSecond;

enum class RpMessage : std::uint8_t { data, ack, error, other };

// What a message carries by its label and its first octet (TS 24.011 8.2.2).
RpMessage rp_message_of(const Observed& observed);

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
