#pragma once

#include <string>
#include <string_view>

#include "ims/context.h"
#include "rules/language/table.h"

// The sentence that says what is wrong. It follows from the kind of check, so that every row has one.
namespace imslint::rules {

// What a check found. The values are spelt as in the finding.
struct Mismatch {
  std::string_view observed;
  std::string_view expected;
  bool is_missing = false;         // nothing was selected
  const Selector* from = nullptr;  // of the row: where the expected value was found
  std::string_view found;          // that value; of "includes", those that are lacking
  std::uint64_t frame = 0;         // of the evidence, where no selector names it
};

std::string state_problem(const Row& row, const ims::Context& context, const Mismatch& mismatch);

// For a row that cannot be decided, and why: "the capture lacks ...".
std::string state_doubt(const Row& row, std::string_view cause);

// Turns the sentence about a breach into one about a doubt.
std::string excuse_problem(std::string problem, std::string_view cause);

}  // namespace imslint::rules
