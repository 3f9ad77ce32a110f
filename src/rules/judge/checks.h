#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "rules/language/evaluation.h"
#include "rules/language/table.h"

namespace imslint::ipsec {
class Secrets;
}

namespace imslint::rules {

// Over the items of a row, the last of these counts.
enum class Outcome : std::uint8_t {
  not_judged,  // nothing to compare
  kept,
  passed_over,  // not kept, but the expected value was itself at fault, or there is none to show
  unknown,      // the evidence is not in the capture
  broken,
};

// Filled in only for `unknown` and `broken`.
struct Explanation {
  std::string expected;
  std::string observed;
  std::vector<std::uint64_t> evidence;
  std::string problem;
};

// Whether the row compares a header with an earlier one of the same bytes, and so cannot be broken. Most
// rows do, and this spares taking both apart.
bool is_verbatim_copy(const Row& row, const ims::Context& context);

// These explain a row that cannot be decided, and a breach that may be none. Both return `unknown`.
Outcome doubt(const Row& row, std::string_view cause, Explanation& explanation);
Outcome excuse(std::string_view cause, Explanation& explanation);

// Runs a row's check on the evaluation's message. `secrets` may be null.
Outcome run_check(const Row& row, Evaluation& evaluation, const ipsec::Secrets* secrets,
                  Explanation& explanation);

}  // namespace imslint::rules
