#pragma once

#include <array>
#include <unordered_map>
#include <vector>

#include "rules/language/rule_inputs.h"
#include "rules/load/settings.h"

namespace imslint::rules {

// The rows of one table that are left for one combination of bits.
struct Shortlist {
  struct Entry {
    const Rule* rule;
    bool needs_its_condition;  // evaluated first
    Churn churn;
  };
  // What all its rows of one churn read.
  struct Batch {
    std::uint64_t seed = 0;  // 0: there are none
    RuleInputs reads;

    // Equal where those rows read the same.
    std::uint64_t key(const ims::Context& context) const;
  };

  std::vector<Entry> entries;
  std::array<Batch, static_cast<std::size_t>(Churn::each_message)> batches;
};

// Most rows of a table are ruled out by the settings, or by names that are mere bits, and a capture shows
// few combinations of those. This keeps the remaining rows for each.
class Shortlists {
 public:
  explicit Shortlists(const Settings& settings) : settings_(settings) {}

  // For the evaluation's message, once the table's conditions are set. Valid until the next call.
  const Shortlist& of(const Table& table, const Evaluation& evaluation);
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

  const TableInputs& inputs(const Table& table);
  Shortlist draw_up(const Table& table, const Evaluation& evaluation, std::uint64_t seed);

  const Settings& settings_;
  std::unordered_map<const Table*, const TableInputs*> inputs_;  // spares the lock of the rule set
  std::unordered_map<Key, Shortlist, KeyHash> lists_;
};

}  // namespace imslint::rules
