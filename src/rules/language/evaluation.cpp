#include "rules/language/evaluation.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "sip/element.h"

namespace imslint::rules {
namespace {

bool relates(const Value& value, Test::Relation relation, std::string_view operand) {
  if (relation == Test::Relation::equal) return same_value(value, operand);
  if (relation == Test::Relation::like) return matches_pattern(value.text, operand, true);
  const auto a = parse_number(value.text);
  const auto b = parse_number(operand);
  return a && b && (relation == Test::Relation::less ? a < b : a > b);
}

std::string_view transport_token(Transport transport) {
  constexpr std::string_view kTokens[] = {"", "UDP", "TCP", "SCTP", "WS", "TLS"};
  return kTokens[static_cast<std::size_t>(transport)];
}

}  // namespace

Evaluation::Evaluation(const Vocabulary& vocabulary, const Profile& profile, bool lab_mode)
    : vocabulary_(vocabulary), profile_(profile), lab_mode_(lab_mode) {}

void Evaluation::start(const ims::Context& context) {
  context_ = &context;
  stack_.shrink_to(0);
  if (!kept_.empty()) kept_.clear();
  bodies_.clear();
  budget_->start_message(context.message().text().size());
  item_ = {};
  obstacle_ = {};
  set_table_conditions(0);
  bits_of(Condition::Type::state) = context.facts;
  const Envelope& envelope = context.current->envelope;
  std::uint64_t& circumstances = bits_of(Condition::Type::circumstance) = 0;
  const auto set = [&](Circumstance which, bool value) {
    circumstances |= static_cast<unsigned>(value) << static_cast<unsigned>(which);
  };
  set(Circumstance::from_ue, context.current->from_ue());
  set(Circumstance::request, context.message().is_request());
  set(Circumstance::udp, !envelope.synthetic && envelope.transport == Transport::udp);
  set(Circumstance::stream,
      !envelope.synthetic && (envelope.transport == Transport::tcp || envelope.transport == Transport::tls));
  set(Circumstance::wire, !envelope.synthetic);
  set(Circumstance::in_esp, envelope.is_protected);
  set(Circumstance::rewritten, envelope.rewritten);
  set(Circumstance::lab, lab_mode_);
}

void Evaluation::set_capabilities(std::uint64_t capabilities) {
  bits_of(Condition::Type::capability) = capabilities;
  facts_.assign(vocabulary_.facts.size(), -1);
  std::uint64_t* const marks = context_ ? context_->call_marks : nullptr;
  if (!marks) return;
  for (const std::size_t index : vocabulary_.lasting_facts) {
    const std::uint64_t mark = vocabulary_.facts[index].call_mark;
    if ((*marks & mark) == 0 && (!holds_fact(index) || budget_->is_spent())) continue;
    *marks |= mark;
    facts_[index] = 1;
  }
}

void Evaluation::set_item(const Selection& each, std::size_t position) {
  item_ = stack_[each.begin + position];
  item_position_ = position;
}

bool Evaluation::holds_compound(const Condition& condition) {
  switch (condition.type) {
    case Condition::Type::all:
      for (const Condition& operand : condition.operands) {
        if (!holds(operand)) return false;
      }
      return true;
    case Condition::Type::any:
      for (const Condition& operand : condition.operands) {
        if (holds(operand)) return true;
      }
      return false;
    case Condition::Type::negation:
      return !holds(condition.operands.front());
    case Condition::Type::test:
      return passes(*condition.test, item_);
    default:
      return holds_fact(condition.index);
  }
}

std::optional<bool> Evaluation::settled_by_bits(const Condition& condition) const {
  if (condition.type >= Condition::Type::circumstance) return is_set(condition);
  if (condition.type == Condition::Type::test || condition.type == Condition::Type::fact) return std::nullopt;
  if (condition.type == Condition::Type::negation) {
    const std::optional<bool> operand = settled_by_bits(condition.operands.front());
    return operand ? std::optional(!*operand) : std::nullopt;
  }
  const bool decisive = condition.type == Condition::Type::any;
  bool is_open = false;
  for (const Condition& operand : condition.operands) {
    const std::optional<bool> truth = settled_by_bits(operand);
    if (truth == decisive) return decisive;
    is_open |= !truth.has_value();
  }
  return is_open ? std::nullopt : std::optional(!decisive);
}

bool Evaluation::holds_fact(std::size_t index) {
  if (facts_[index] < 0) facts_[index] = static_cast<std::int8_t>(holds(vocabulary_.facts[index].condition));
  return facts_[index] != 0;
}

bool Evaluation::passes(const Test& test, const Value& item) {
  if (lacks_header(test.subject)) return test.negated;
  const Selection subject = select(test.subject, item);
  bool fits = test.relation == Test::Relation::exists && !subject.empty();
  if (test.relation != Test::Relation::exists && !subject.empty()) {
    const Selection operands = test.operand ? select(*test.operand) : Selection{};
    const auto settles = [&](const Value& value, std::string_view operand) {
      return !budget_->spend_on_comparing(value.text, operand) || relates(value, test.relation, operand);
    };
    for (std::size_t i = subject.begin; i < subject.end && !fits; ++i) {
      for (const std::string& literal : test.literals) fits = fits || settles(stack_[i], literal);
      for (std::size_t j = operands.begin; j < operands.end && !fits; ++j)
        fits = settles(stack_[i], stack_[j].text);
    }
  }
  release(subject.begin);
  return fits != test.negated;
}

Selection Evaluation::select(const Selector& selector, const Value& item) {
  Selection selection{stack_.size()};
  if (!budget_->is_spent()) push_root(selector, item, selection);
  budget_->spend(4 * (stack_.size() - selection.begin));
  for (const Step& step : selector.steps) {
    if (step.op == Op::first) {
      release(std::min(stack_.size(), selection.begin + 1));
      continue;
    }
    if (step.op <= Op::filter) {
      apply_to_list(step, selection.begin);
      continue;
    }
    // Results are pushed above their inputs, which then make way.
    const std::size_t end = stack_.size();
    if (end == selection.begin + 1) {
      const Value only = stack_[selection.begin];
      release(selection.begin);
      apply_to_value(step, only);
    } else if (end > selection.begin) {
      for (std::size_t i = selection.begin; i < end; ++i) apply_to_value(step, Value(stack_[i]));
      stack_.erase(selection.begin, end);
    }
  }
  selection.end = stack_.size();
  return selection;
}

// Most tests are about a header that the message does not have.
bool Evaluation::lacks_header(const Selector& selector) const {
  if (selector.header == sip::HeaderId::other || selector.source) return false;
  const auto counts = [](const Step& step) { return step.op == Op::count; };
  return !context_->message().has(selector.header) &&
         std::none_of(selector.steps.begin(), selector.steps.end(), counts);
}

void Evaluation::push_root(const Selector& selector, const Value& item, Selection& selection) {
  if (selector.source) selection.evidence = &(*context_)[*selector.source];
  if (selection.lacks_source()) return;
  const sip::Message& message =
      selection.evidence ? *selection.evidence->message->message : context_->message();
  switch (selector.root) {
    case Root::header:
      return push_header(selector, message, selection.evidence);
    case Root::start_line:
      return push(message.start_line(), Kind::exact);
    case Root::method:
      return push_if_any(message.method(), Kind::exact);
    case Root::request_uri:
      return push_if_any(message.request_uri(), Kind::uri);
    case Root::version:
      return push(message.version());
    case Root::status:
      return push_if_any(message.status_text(), Kind::number);
    case Root::reason:
      return push(message.reason());
    case Root::body:
      if ((selection.evidence ? selection.evidence->message : context_->current)->envelope.body_is_lost)
        obstacle_ = "the log lacks the body";
      if (!message.body_obstacle().empty()) obstacle_ = message.body_obstacle();
      if (!message.body().empty()) push(Value{message.body(), Kind::body, sip::HeaderId::other, &message});
      return;
    case Root::item:
      return push(Value(item));
    case Root::parameter:
      selection.not_applicable = profile_.parameters[selector.index].empty();
      for (const std::string& value : profile_.parameters[selector.index]) push(value);
      return;
    default:
      return push_variable(selector.root, selection);
  }
}

void Evaluation::push_header(const Selector& selector, const sip::Message& message,
                             const ims::Evidence* evidence) {
  if (selector.header == sip::HeaderId::other) {
    budget_->spend(message.headers().size());
    for (const sip::Header& header : message.headers()) {
      if (!iequals(header.name(), selector.name)) continue;
      budget_->spend(header.value().size());
      std::string_view rest = header.value();
      do {
        const std::size_t length = sip::list_item_length(rest);
        push(trim(rest.substr(0, length)));
        rest.remove_prefix(std::min(length + 1, rest.size()));
      } while (!rest.empty());
    }
    return;
  }
  const sip::HeaderId id = evidence ? evidence->header_for(selector.header) : selector.header;
  const auto elements = message.elements(id);
  for (std::size_t i = 0; i < elements.size(); ++i)
    push(Value{elements[i].text, Kind::element, id, &elements.packed(i)});
  if (evidence && evidence->reversed) stack_.reverse_from(stack_.size() - elements.size());
}

void Evaluation::push_variable(Root root, Selection& selection) {
  if (root == Root::request_method) return push(context_->method, Kind::exact);
  if (root == Root::body_length) return push_number(context_->message().sent_body().size());
  if (root == Root::release) {
    selection.not_applicable = !profile_.release;
    if (profile_.release) push_number(*profile_.release);
    return;
  }
  const ims::Observed& message = selection.evidence ? *selection.evidence->message : *context_->current;
  selection.not_applicable = message.envelope.synthetic ||
                             (root == Root::transport && message.envelope.transport == Transport::unknown);
  if (selection.not_applicable) return;
  if (root == Root::transport) return push(transport_token(message.envelope.transport));
  if (root == Root::carriage) {
    const Envelope& envelope = message.envelope;
    return push(keep(fmt::format("{} from port {} to {}", envelope.is_protected ? "ESP" : "clear text",
                                 envelope.source.port, envelope.destination.port)));
  }
  if (root == Root::ue_address) return push(context_->ue_host, Kind::host);
  if (root == Root::ue_port) return push_number(message.ue_end().port);
  if (root == Root::network_port) return push_number(message.network_end().port);
  const Address& address = message.network_end().address;
  // The remembered spelling is that of the current message, as a value on the stack may point to it.
  if (address != context_->current->network_end().address) return push(keep(address.to_host()), Kind::host);
  if (address != network_address_) {
    network_address_ = address;
    network_host_ = address.to_host();
  }
  push(network_host_, Kind::host);
}

void Evaluation::apply_to_list(const Step& step, std::size_t begin) {
  const std::size_t size = stack_.size() - begin;
  const auto keep_only = [&](std::size_t position) {
    if (position < size) stack_[begin] = stack_[begin + position];
    release(position < size ? begin + 1 : begin);
  };

  switch (step.op) {
    case Op::last:
      return keep_only(size - 1);
    case Op::nth:
      return keep_only(step.number - 1);
    case Op::paired:
      return keep_only(item_position_);
    case Op::rest:
      if (size > 0) stack_.erase(begin, begin + 1);
      return;
    case Op::reversed:
      return stack_.reverse_from(begin);
    case Op::count:
      release(begin);
      return push_number(size);
    default: {
      std::size_t kept = begin;
      for (std::size_t i = begin; i < begin + size; ++i) {
        if (passes(*step.test, Value(stack_[i]))) stack_[kept++] = stack_[i];
      }
      release(kept);
    }
  }
}

void Evaluation::push_if_any(std::string_view text, Kind kind) {
  if (!text.empty()) push(text, kind);
}

void Evaluation::push_number(std::uint64_t number) {
  push(keep(std::to_string(number)), Kind::number);
}

}  // namespace imslint::rules
