#pragma once

#include <cstdint>
#include <string>
#include <unordered_map>
#include <vector>

#include "report/model/report.h"

namespace imslint::report {

// The sentence of a finding; for one from a report that has none, its values.
std::string problem_of(const FindingEntry& finding);

// Equal for the findings of one row with one verdict. Tables share their rows.
std::string row_key(const FindingEntry& finding);

// Where each problem occurs, by capture and UE. A problem is one row, with values that differ in one way.
class Problems {
 public:
  static constexpr std::size_t kListedFrames = 8;

  struct Occurrences {
    std::uint64_t first_message = 0;
    std::uint64_t count = 0;
    std::vector<std::uint64_t> frames;  // the first few
  };

  // Of the findings from `mildest` up.
  Problems(const Report& report, Verdict mildest);
  const Occurrences& of(const FindingEntry& finding) const;

 private:
  std::unordered_map<std::string, Occurrences> by_key_;
};

}  // namespace imslint::report
