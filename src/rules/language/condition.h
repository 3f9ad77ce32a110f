#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "rules/language/selector.h"

namespace imslint::rules {

// A compiled expression such as "(A1 OR A7) AND NOT [Contact ;video]".
struct Condition {
  // From `circumstance` on, `index` is a bit.
  enum class Type : std::uint8_t {
    all,
    any,
    negation,
    test,
    fact,
    circumstance,
    state,
    capability,
    table_condition
  };

  Type type = Type::all;  // with no operands: always
  std::size_t index = 0;
  std::vector<Condition> operands;
  std::shared_ptr<const Test> test;

  bool is_always() const { return type == Type::all && operands.empty(); }
};

// What shows without any state. condition.cpp describes each.
enum class Circumstance : std::uint8_t { from_ue, request, udp, stream, wire, in_esp, rewritten, lab, count };
std::span<const ims::Term> circumstance_terms();

// A table's condition, a fact, or a capability with the expression that shows it in a trace.
struct Definition {
  std::string name;
  std::string expression;
  std::string text;
  Condition condition;
  std::uint64_t call_mark = 0;  // of a fact that lasts for the call: its bit in Context::call_marks
};

// The names that rules may use.
struct Vocabulary : SelectorNames {
  static constexpr std::size_t kMaxCapabilities = 64;
  static constexpr std::size_t kMaxLastingFacts = 64;
  static constexpr std::size_t kMaxFacts = 1024;

  std::vector<Definition> facts;
  std::vector<std::size_t> lasting_facts;
  std::vector<Definition> capabilities;
  std::vector<std::string> parameter_texts;
  std::map<std::string, std::string> readings;  // by name

  // What the fact that `condition` names means, or nothing if it is no single fact.
  std::string_view meaning_of(const Condition& condition) const;
};

// Throws InputError with the cause alone.
Condition parse_condition(std::string_view text, const Vocabulary& vocabulary,
                          std::span<const Definition> table_conditions);

}  // namespace imslint::rules
