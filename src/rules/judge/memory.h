#pragma once

#include <cstdint>
#include <vector>

#include "base/notice.h"
#include "rules/language/work_budget.h"

namespace imslint::rules {

// Fingerprints of batches of rules, with all that they read, for which they gave no finding. A handset
// repeats most of its headers, and the same rules on the same bytes and context have the same outcome.
class Precedents {
 public:
  bool has(std::uint64_t key) const { return slots_[key % kSlots] == key; }
  void add(std::uint64_t key) { slots_[key % kSlots] = key; }

 private:
  static constexpr std::size_t kSlots = 4096;

  std::vector<std::uint64_t> slots_ = std::vector<std::uint64_t>(kSlots);
};

// What a judge keeps from one message to the next. Each group of UEs has its own, so that it does not matter
// which others the same thread judges.
struct JudgeMemory {
  Notices& notices;
  WorkBudget budget;
  Precedents precedents;
};

}  // namespace imslint::rules
