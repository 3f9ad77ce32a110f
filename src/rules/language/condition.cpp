#include "rules/language/condition.h"

#include <fmt/core.h>

#include "base/error.h"
#include "base/text.h"

namespace imslint::rules {
namespace {

// In the order of Circumstance.
constexpr ims::Term kCircumstances[] = {
    {"from-ue", "the UE sent the message"},
    {"request", "the message is a request"},
    {"udp", "it travelled over UDP"},
    {"stream", "it travelled over TCP"},
    {"wire", "its addresses, ports and transport are real, not a log's"},
    {"protected", "it travelled in ESP"},
    {"rewritten", "a logger rewrote its line endings or body"},
    {"lab", "the mode is lab"},
};
static_assert(std::size(kCircumstances) == static_cast<std::size_t>(Circumstance::count));

class ConditionParser {
 public:
  ConditionParser(std::string_view text, const Vocabulary& vocabulary,
                  std::span<const Definition> table_conditions)
      : rest_(text), vocabulary_(vocabulary), table_conditions_(table_conditions) {}

  Condition parse() {
    if (trim(rest_).empty()) return {};
    Condition condition = parse_any();
    if (!trim(rest_).empty())
      throw InputError(fmt::format("AND or OR is missing before \"{}\"", trim(rest_)));
    return condition;
  }

 private:
  using Type = Condition::Type;

  std::string_view next_name() {
    rest_ = trim(rest_);
    return rest_.substr(0, rest_.find_first_of(" \t,()["));
  }

  bool take(std::string_view word) {
    const std::string_view name = next_name();
    if (is_alpha(word[0]) ? !iequals(name, word) : !rest_.starts_with(word)) return false;
    rest_.remove_prefix(word.size());
    return true;
  }

  static Condition simplest(Condition joined) {
    return joined.operands.size() == 1 ? std::move(joined.operands.front()) : std::move(joined);
  }

  // The tables write a comma for OR.
  Condition parse_any() {
    Condition any{Type::any};
    do any.operands.push_back(parse_all());
    while (take("OR") || take(","));
    return simplest(std::move(any));
  }

  Condition parse_all() {
    Condition all{Type::all};
    do all.operands.push_back(parse_operand());
    while (take("AND"));
    return simplest(std::move(all));
  }

  Condition parse_operand() {
    constexpr int kMaxDepth = 32;
    if (++depth_ > kMaxDepth) throw InputError("the condition nests too deeply");
    Condition operand;
    if (take("NOT")) {
      operand = {Type::negation, 0, {parse_operand()}};
    } else if (take("(")) {
      operand = parse_any();
      if (!take(")")) throw InputError("a \"(\" is not closed");
    } else if (rest_.starts_with('[')) {
      operand = {Type::test, 0, {}, std::make_shared<Test>(take_test(rest_, vocabulary_))};
    } else {
      operand = parse_name();
    }
    --depth_;
    return operand;
  }

  Condition parse_name() {
    const std::string_view name = next_name();
    rest_.remove_prefix(name.size());
    Condition found;
    const auto is_in = [&](const auto& entries, Type type, std::string_view wanted) {
      for (std::size_t i = 0; i < entries.size(); ++i) {
        if (entries[i].name != wanted) continue;
        found = {type, i};
        return true;
      }
      return false;
    };
    const bool is_capability = name.starts_with("ics.");
    if (is_capability
            ? is_in(vocabulary_.capabilities, Type::capability, name.substr(4))
            : is_in(table_conditions_, Type::table_condition, name) ||
                  is_in(circumstance_terms(), Type::circumstance, name) ||
                  is_in(ims::fact_terms(), Type::state, name) || is_in(vocabulary_.facts, Type::fact, name)) {
      return found;
    }
    throw InputError(fmt::format("unknown name \"{}\" in a condition{}", name,
                                 suggest_nearest(name.substr(is_capability ? 4 : 0), names(is_capability))));
  }

  std::vector<std::string_view> names(bool of_capabilities) const {
    std::vector<std::string_view> all;
    const auto add = [&](const auto& entries) {
      for (const auto& entry : entries) all.emplace_back(entry.name);
    };
    if (of_capabilities) {
      add(vocabulary_.capabilities);
      return all;
    }
    add(table_conditions_);
    add(circumstance_terms());
    add(ims::fact_terms());
    add(vocabulary_.facts);
    return all;
  }

  std::string_view rest_;
  const Vocabulary& vocabulary_;
  std::span<const Definition> table_conditions_;
  int depth_ = 0;
};

}  // namespace

std::span<const ims::Term> circumstance_terms() {
  return kCircumstances;
}

std::string_view Vocabulary::meaning_of(const Condition& condition) const {
  switch (condition.type) {
    case Condition::Type::circumstance:
      return kCircumstances[condition.index].meaning;
    case Condition::Type::state:
      return ims::fact_terms()[condition.index].meaning;
    case Condition::Type::fact:
      return facts[condition.index].text;
    default:
      return {};
  }
}

Condition parse_condition(std::string_view text, const Vocabulary& vocabulary,
                          std::span<const Definition> table_conditions) {
  return ConditionParser(text, vocabulary, table_conditions).parse();
}

}  // namespace imslint::rules
