#include "rules/procedures/progress.h"

#include <fmt/core.h>

namespace imslint::rules {

std::string label_of(const ims::Observed& observed) {
  const sip::Message& message = *observed.message;
  return message.is_request() ? std::string(message.method())
                              : fmt::format("{} for {}", message.status(), message.cseq_method());
}

std::string label_of(const ProcedureStep& step) {
  return fmt::format("step {}, {}", step.id, step.name);
}

std::string label_of(Micros span) {
  if (span >= 10 * kSecond || span % kSecond == 0) return fmt::format("{} s", span / kSecond);
  return fmt::format("{:.2f} s", static_cast<double>(span) / kSecond);
}

}  // namespace imslint::rules
