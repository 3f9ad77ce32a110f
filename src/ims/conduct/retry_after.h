#pragma once

#include <vector>

#include "ims/conduct/lapse.h"

namespace imslint::ims {

// The requests that a UE has been told not to repeat yet (TS 24.229 5.1.2.2 and 5.1.3.1, IR.92 2.2.1).
class RetryAfter {
 public:
  static constexpr std::size_t kMaxRefusals = 8;

  void observe(const Context& context, Lapses& lapses);

 private:
  struct Refusal {
    ObservedPtr request, response;
    Micros wait = 0;
  };

  void on_refusal(const Context& context);

  std::vector<Refusal> refusals_;
};

}  // namespace imslint::ims
