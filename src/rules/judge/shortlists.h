#pragma once

#include <unordered_map>
#include <vector>

#include "rules/language/evaluation.h"
#include "rules/language/table.h"
#include "rules/load/settings.h"

namespace imslint::rules {

// Most rows of a table are ruled out by the settings, or by names that are mere bits, and a capture shows
// few combinations of those. This keeps the remaining rows for each.
class Shortlists {
 public:
  struct Entry {
    const Rule* rule;
    bool needs_its_condition;  // evaluated first
  };

  explicit Shortlists(const Settings& settings) : settings_(settings) {}

  // For the evaluation's message, once the table's conditions are set. Valid until the next call.
  const std::vector<Entry>& of(const Table& table, const Evaluation& evaluation);
  // Whether the mode and the profile let the row be judged.
  bool is_in_force(const Rule& rule) const;

 private:
  struct Key {
    const Table* table;
    Evaluation::Bits bits;
    bool operator==(const Key&) const = default;
  };
  struct KeyHash {
    std::size_t operator()(const Key& key) const noexcept;
  };

  const Settings& settings_;
  std::unordered_map<Key, std::vector<Entry>, KeyHash> lists_;
};

}  // namespace imslint::rules
