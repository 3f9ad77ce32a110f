#pragma once

#include <string>

#include "rules/language/evaluation.h"
#include "rules/language/table.h"

// The "observed" and "expected" of a finding.
namespace imslint::rules {

constexpr std::size_t kMaxShownLength = 400;

std::string show_values(const Row& row, const Evaluation& values, const Selection& selection,
                        std::string_view separator = ", ");
std::string show_literals(const Row& row);
std::string show_expected(const Row& row, const Evaluation& values, const Selection& expected);

}  // namespace imslint::rules
