#include "rules/language/rule_inputs.h"

#include <algorithm>

#include "base/fingerprint.h"
#include "base/text.h"

namespace imslint::rules {
namespace {

// A wrong guess costs time, and nothing else.
Churn churn_of(const Input& input) {
  using enum sip::HeaderId;
  const auto is_any = [&](std::initializer_list<sip::HeaderId> ids) {
    return std::ranges::count(ids, input.header) > 0;
  };
  if (input.is_mere_presence) return Churn::seldom;
  if (input.root == Root::body || input.root == Root::body_length || input.header == content_length)
    return Churn::each_body;
  if (is_any({via, call_id, from, to, authorization, proxy_authorization})) return Churn::each_message;
  const bool is_of_call = input.root == Root::request_uri || input.root == Root::start_line ||
                          input.source == ims::Source::target ||
                          is_any({route, record_route, cseq, rack, rseq, session_id, p_asserted_identity});
  if (is_of_call) return Churn::each_call;
  const bool is_of_ue =
      input.root == Root::ue_address || input.root == Root::ue_port || input.root == Root::carriage ||
      is_any({contact, security_client, security_server, security_verify, p_preferred_identity,
              p_associated_uri, p_called_party_id, p_access_network_info, www_authenticate});
  return is_of_ue ? Churn::each_ue : Churn::seldom;
}

class InputFinder {
 public:
  explicit InputFinder(const Vocabulary& vocabulary)
      : vocabulary_(vocabulary), has_seen_fact_(vocabulary.facts.size()) {}

  // `asks_presence`: all that matters is whether it selects anything.
  void add(const Selector& selector, bool asks_presence = false) {
    const bool has_id = selector.root != Root::header || selector.header != sip::HeaderId::other;
    const bool is_constant =
        !selector.source &&
        (selector.root == Root::item || selector.root == Root::parameter || selector.root == Root::release);
    if (!is_constant) {
      found.add({selector.source, selector.root, selector.header,
                 has_id ? "" : std::string_view(selector.name),
                 asks_presence && has_id && selector.root == Root::header && selector.steps.empty()});
    }
    for (const Step& step : selector.steps) {
      // The report shows what these have decoded.
      if (step.op == Op::sms || step.op == Op::sms_error) found.churn = Churn::each_message;
      if (step.test) add(*step.test);
    }
  }

  void add(const Test& test) {
    add(test.subject, test.relation == Test::Relation::exists);
    if (test.operand) add(*test.operand);
  }

  void add(const Condition& condition) {
    for (const Condition& operand : condition.operands) add(operand);
    if (condition.test) add(*condition.test);
    if (condition.type >= Condition::Type::circumstance)
      found.bits[Evaluation::word_of(condition.type)] |= std::uint64_t{1} << condition.index;
    if (condition.type != Condition::Type::fact || has_seen_fact_[condition.index]) return;
    has_seen_fact_[condition.index] = true;
    const Definition& fact = vocabulary_.facts[condition.index];
    found.call_marks |= fact.call_mark;
    add(fact.condition);
  }

  RuleInputs found;

 private:
  const Vocabulary& vocabulary_;
  std::vector<bool> has_seen_fact_;
};

RuleInputs inputs_of(const Rule& rule, const Vocabulary& vocabulary) {
  const Row& row = *rule.row;
  InputFinder finder(vocabulary);
  finder.add(rule.when);
  finder.add(row.requirement);
  if (row.each) finder.add(*row.each);
  // A requirement that holds is kept without a look at what the finding would show.
  if (row.check != Check::holds)
    finder.add(row.select, row.check == Check::present || row.check == Check::absent);
  for (const Selector& selector : row.from) finder.add(selector);
  // A digest covers more than the row selects.
  if (row.check == Check::digest) finder.found.churn = Churn::each_message;
  return std::move(finder.found);
}

std::uint64_t fingerprint_of_header(const sip::Message& message, sip::HeaderId id) {
  auto hash = static_cast<std::uint64_t>(id);
  for (const sip::Element& element : message.elements(id)) hash = fingerprint(element.text, hash);
  return hash;
}

std::uint64_t fingerprint_of_body(const ims::Observed& observed) {
  const sip::Message& message = *observed.message;
  const std::uint64_t state =
      (observed.envelope.body_is_lost ? 1U : 0U) + (message.body_obstacle().empty() ? 0U : 2U);
  return fingerprint(message.body(), mix(fingerprint_of_header(message, sip::HeaderId::content_type), state));
}

std::uint64_t fingerprint_of_variable(Root root, const ims::Observed& observed, const ims::Context& context) {
  const Envelope& envelope = observed.envelope;
  const std::uint64_t is_logged = envelope.synthetic ? 1 : 0;
  switch (root) {
    case Root::request_method:
      return fingerprint(context.method);
    case Root::body_length:
      return context.message().sent_body().size();
    case Root::ue_address:
      return fingerprint(context.ue_host, is_logged);
    case Root::network_address:
      return fingerprint(as_text(observed.network_end().address.bytes()), is_logged);
    case Root::transport:
      return static_cast<std::uint64_t>(envelope.transport) << 1 | is_logged;
    default:
      return std::uint64_t{observed.ue_end().port} << 32 | std::uint64_t{observed.network_end().port} << 16 |
             (observed.from_ue() ? 4U : 0U) | (envelope.is_protected ? 2U : 0U) | is_logged;
  }
}

}  // namespace

void RuleInputs::add(const Input& input) {
  if (std::ranges::count(inputs, input) == 0) inputs.push_back(input);
  churn = std::max(churn, churn_of(input));
}

TableInputs inputs_of(const Table& table, const Vocabulary& vocabulary) {
  TableInputs found;
  for (const Rule& rule : table.rules) {
    const RuleInputs& reads = found.of_rules.emplace_back(inputs_of(rule, vocabulary));
    for (std::size_t word = 0; word < found.bits.size(); ++word) found.bits[word] |= reads.bits[word];
  }
  return found;
}

std::uint64_t fingerprint_of(const Input& input, const ims::Context& context) {
  const ims::Evidence* evidence = input.source ? &context[*input.source] : nullptr;
  if (evidence && !evidence->message) return UINT64_MAX;
  const ims::Observed& observed = evidence ? *evidence->message : *context.current;
  const sip::Message& message = *observed.message;
  switch (input.root) {
    case Root::header:
      break;
    case Root::method:
      return fingerprint(message.method());
    case Root::version:
      return fingerprint(message.version());
    case Root::status:
      return fingerprint(message.status_text());
    case Root::start_line:
    case Root::request_uri:
    case Root::reason:
      return fingerprint(message.start_line());
    case Root::body:
      return fingerprint_of_body(observed);
    default:
      return fingerprint_of_variable(input.root, observed, context);
  }
  if (input.header != sip::HeaderId::other) {
    const sip::HeaderId id = evidence ? evidence->header_for(input.header) : input.header;
    if (input.is_mere_presence) return message.elements(id).empty() ? 0 : 1;
    const std::uint64_t hash = fingerprint_of_header(message, id);
    return evidence && evidence->reversed ? ~hash : hash;
  }
  std::uint64_t hash = 0;
  for (const sip::Header& header : message.headers()) {
    if (iequals(header.name(), input.name)) hash = fingerprint(header.value(), hash);
  }
  return hash;
}

}  // namespace imslint::rules
