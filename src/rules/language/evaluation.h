#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <string>
#include <utility>
#include <vector>

#include "ims/context.h"
#include "rules/language/body_cache.h"
#include "rules/language/condition.h"
#include "rules/language/profile.h"
#include "rules/language/value_stack.h"
#include "rules/language/work_budget.h"

namespace imslint::rules {

// The values that a selector found: positions in the evaluation's stack.
struct Selection {
  std::size_t begin = 0;
  std::size_t end = 0;
  const ims::Evidence* evidence = nullptr;  // if they come from an earlier message
  bool not_applicable = false;              // a parameter that the profile leaves open, or a log's address

  bool empty() const { return begin == end; }
  std::size_t size() const { return end - begin; }
  bool lacks_source() const { return evidence != nullptr && !evidence->message; }
};

// Evaluates selectors and conditions on one message at a time. It reuses its storage.
class Evaluation {
 public:
  // The truth of each name, by Condition::Type from `circumstance` on.
  using Bits = std::array<std::uint64_t, 4>;

  static std::size_t word_of(Condition::Type type) {
    return static_cast<std::size_t>(type) - static_cast<std::size_t>(Condition::Type::circumstance);
  }

  Evaluation(const Vocabulary& vocabulary, const Profile& profile, bool lab_mode);

  // It must be called before the first message.
  void draw_on(WorkBudget& budget) { budget_ = &budget; }
  void start(const ims::Context& context);
  // Forgets the facts, which may depend on capabilities, and settles those that last for the call.
  void set_capabilities(std::uint64_t capabilities);
  void forget_facts() { set_capabilities(bits_of(Condition::Type::capability)); }
  void set_table_conditions(std::uint64_t conditions) {
    bits_of(Condition::Type::table_condition) = conditions;
  }
  // What "." stands for: the value at `position` of an "each" selection.
  void set_item(const Selection& each, std::size_t position);

  [[gnu::always_inline]] bool holds(const Condition& condition) {
    if (condition.type < Condition::Type::circumstance)
      return condition.is_always() || holds_compound(condition);
    return is_set(condition);
  }
  const Bits& bits() const { return bits_; }
  // Nothing if the answer depends on a test or a fact.
  std::optional<bool> settled_by_bits(const Condition& condition) const;
  Selection select(const Selector& selector) { return select(selector, item_); }
  const Value& operator[](std::size_t position) const { return stack_[position]; }
  // Frees the selections made since the stack had this size.
  std::size_t mark() const { return stack_.size(); }
  void release(std::size_t mark) { stack_.shrink_to(mark); }

  // Why a body could not be looked into since the last call, or nothing.
  std::string_view take_obstacle() { return std::exchange(obstacle_, {}); }
  // Once a message has used up its share of work, selections are empty and outcomes mean nothing.
  WorkBudget& budget() { return *budget_; }
  const ims::Context& context() const { return *context_; }
  const BodyCache& bodies() const { return bodies_; }

 private:
  Selection select(const Selector& selector, const Value& item);
  bool passes(const Test& test, const Value& item);
  bool lacks_header(const Selector& selector) const;
  bool holds_compound(const Condition& condition);
  bool holds_fact(std::size_t index);
  std::uint64_t& bits_of(Condition::Type type) { return bits_[word_of(type)]; }
  bool is_set(const Condition& name) const { return (bits_[word_of(name.type)] >> name.index & 1U) != 0; }
  void push_root(const Selector& selector, const Value& item, Selection& selection);
  void push_header(const Selector& selector, const sip::Message& message, const ims::Evidence* evidence);
  void push_variable(Root root, Selection& selection);
  void apply_to_list(const Step& step, std::size_t begin);
  void apply_to_value(const Step& step, const Value& value);
  void apply_to_body(const Step& step, const Value& value);
  void apply_to_sdp(const Step& step, const Value& value);
  // False if the step takes the value for mere text.
  bool apply_to_sdp_part(const Step& step, const Value& value);
  bool apply_to_stream(const Step& step, const body::SdpStream& stream);
  bool apply_to_section(const Step& step, const body::SdpSection& section);
  bool apply_to_codec(const Step& step, const Value& value);
  bool apply_to_address(const Step& step, const body::SdpAddress& address);
  void push_codec(const body::SdpCodec& codec);
  void push_same_codecs(const body::SdpStream& stream, const body::SdpCodec& wanted);
  void push_lines(std::span<const body::SdpLine> lines, std::string_view key, Kind kind);
  void push_parts(const Step& step, const Value& value);
  void push_xml(const Step& step, const Value& value);
  void push_sms(const Step& step, const Value& value);
  [[gnu::always_inline]] void push(const Value& value) { stack_.push() = value; }
  [[gnu::always_inline]] void push(std::string_view text, Kind kind = Kind::token) {
    stack_.push() = {text, kind};
  }
  void push_sdp_part(std::string_view text, Kind kind, const void* part) {
    push(Value{text, kind, sip::HeaderId::other, part});
  }
  void push_if_any(std::string_view text, Kind kind = Kind::token);
  void push_number(std::uint64_t number);
  std::string_view keep(std::string text) { return kept_.emplace_back(std::move(text)); }

  const Vocabulary& vocabulary_;
  const Profile& profile_;
  bool lab_mode_;
  const ims::Context* context_ = nullptr;
  Bits bits_{};
  std::vector<std::int8_t> facts_;  // -1: not yet evaluated
  ValueStack stack_;
  Value item_;
  std::size_t item_position_ = 0;
  std::deque<std::string> kept_;
  BodyCache bodies_;
  WorkBudget* budget_ = nullptr;
  std::string_view obstacle_;
  Address network_address_;
  std::string network_host_;
};

}  // namespace imslint::rules
