#pragma once

#include <optional>
#include <vector>

#include "rules/language/evaluation.h"
#include "rules/language/table.h"

namespace imslint::rules {

// One thing that a selector starts from.
struct Input {
  std::optional<ims::Source> source;
  Root root = Root::header;
  sip::HeaderId header = sip::HeaderId::other;
  std::string_view name;  // of a header without an id
  bool is_mere_presence = false;

  bool operator==(const Input&) const = default;
};

// How often what a rule reads is new.
enum class Churn : std::uint8_t { seldom, each_ue, each_call, each_body, each_message };

// All that a rule and its condition can read of a message and its context, beside the profile.
struct RuleInputs {
  std::vector<Input> inputs;
  Evaluation::Bits bits{};       // a mask
  std::uint64_t call_marks = 0;  // likewise
  Churn churn = Churn::seldom;

  void add(const Input& input);
};

struct TableInputs {
  std::vector<RuleInputs> of_rules;
  Evaluation::Bits bits{};  // a mask of those that any rule reads
};

TableInputs inputs_of(const Table& table, const Vocabulary& vocabulary);

// Equal where the input has the same value.
std::uint64_t fingerprint_of(const Input& input, const ims::Context& context);

}  // namespace imslint::rules
