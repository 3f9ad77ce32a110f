#include "run/collector.h"

#include <algorithm>

#include "report/privacy/key_mask.h"

namespace imslint::run {
namespace {

std::string_view transport_label(const Envelope& envelope) {
  constexpr std::string_view kNames[] = {"", "udp", "tcp", "sctp", "websocket", "tls"};
  return envelope.synthetic ? "" : kNames[static_cast<std::size_t>(envelope.transport)];
}

void fill_finding(report::FindingEntry& entry, const rules::Finding& finding) {
  entry.rule = finding.rule;
  entry.table = finding.table;
  entry.header = finding.header;
  entry.verdict = finding.verdict;
  entry.problem = finding.problem;
  entry.description = finding.description;
  entry.conditions.assign(finding.conditions.begin(), finding.conditions.end());
  entry.expected = finding.expected;
  entry.observed = finding.observed;
  entry.line = finding.line;
  entry.reference = finding.reference;
  entry.evidence = finding.evidence;
}

void fill_session(report::SessionEntry& entry, const ims::SessionRecord& session) {
  entry = {.message = session.message,
           .frame = session.frame,
           .time = {session.time},
           .ue = session.ue,
           .call_id = session.call_id,
           .cell = session.cell,
           .outcome = session.outcome,
           .status = session.status,
           .cause = cause_entry(session.cause)};
}

// A JSON object has each name once.
std::vector<std::pair<std::string, std::string>> join_repeats(const rules::Judgement& judgement) {
  std::vector<std::pair<std::string, std::string>> joined;
  for (const auto& field : judgement.sms) {
    const auto same =
        std::ranges::find_if(joined, [&](const auto& other) { return other.first == field.first; });
    if (same == joined.end()) {
      joined.push_back(field);
    } else {
      same->second.append(", ").append(field.second);
    }
  }
  return joined;
}

}  // namespace

report::CauseEntry cause_entry(const ims::Cause& cause) {
  if (cause.kind.empty()) return {};
  return {cause.kind, ims::side_name(cause.side), cause.text, cause.frames};
}

void Collector::direct(Results& results, std::optional<std::uint64_t> turn, std::uint8_t group) {
  results_ = &results;
  turn_ = turn;
  group_ = group;
}

template <class Entry>
void Collector::add(Entry& entry, std::uint64_t first_message,
                    const std::vector<std::string_view>& known_keys) {
  sanitizer_.apply(entry, known_keys);
  results_->add(entry, turn_.value_or(first_message) << 8 | group_);
}

void Collector::add_explainer(const rules::Finding& finding, std::uint64_t message, std::uint64_t frame) {
  if (finding.explains.empty() || finding.verdict < report::Verdict::warn) return;
  Explainer explainer{finding.explains, {finding.rule, frame}};
  add(explainer, message);
}

void Collector::on_message(const MessageRecord& record) {
  const rules::Judgement& judgement = record.judgement;
  const ims::Observed& message = record.observed;
  const sip::Message& sip = *message.message;
  message_.id = message.id;
  message_.frame = message.envelope.frame;
  message_.time = {message.envelope.time};
  message_.ue = record.ue;
  message_.sender = ims::side_name(message.sender());
  message_.transport = transport_label(message.envelope);
  message_.start_line = sip.start_line();
  message_.method = sip.is_request() ? sip.method() : sip.cseq_method();
  message_.call_id = sip.call_id();
  message_.cell = record.cell;
  message_.is_protected = message.envelope.is_protected;
  message_.table = judgement.table;
  message_.conditions = judgement.conditions;
  message_.verdict = judgement.verdict;
  message_.passed = judgement.passed;
  const auto sms = join_repeats(judgement);
  message_.sms.assign(sms.begin(), sms.end());
  const bool keeps_text =
      message.id <= texts_.first || (texts_.with_findings && judgement.verdict >= report::Verdict::warn);
  message_.text = keeps_text ? sip.text() : std::string_view();
  add(message_, message.id);

  // A finding may quote a key without the name that gives it away.
  const bool quotes = std::ranges::any_of(judgement.findings, [](const rules::Finding& finding) {
    return !finding.observed.empty() || !finding.line.empty();
  });
  const std::vector<std::string_view> keys =
      quotes ? report::find_keys(sip.text()) : std::vector<std::string_view>();
  for (const rules::Finding& finding : judgement.findings) {
    fill_finding(finding_, finding);
    finding_.message = message.id;
    finding_.frame = message.envelope.frame;
    finding_.ue = record.ue;
    add(finding_, message.id, keys);
    add_explainer(finding, message.id, message.envelope.frame);
  }
}

void Collector::on_dialog(const ims::DialogRecord& dialog) {
  dialog_.ue = dialog.ue;
  dialog_.call_id = dialog.call_id;
  dialog_.state = dialog.state;
  dialog_.messages = dialog.messages;
  add(dialog_, dialog.messages.empty() ? 0 : dialog.messages.front());
}

void Collector::on_procedure(const rules::ProcedureRecord& procedure) {
  report::ProcedureEntry entry{
      .id = procedure.id, .ue = procedure.ue, .call_id = procedure.call_id, .verdict = procedure.verdict};
  std::uint64_t last_message = 1;
  for (const rules::StepRecord& step : procedure.steps) {
    entry.steps.push_back({step.step, step.name, step.verdict, step.message, step.frame});
    last_message = std::max(last_message, step.message);
  }
  add(entry, last_message);
  for (const rules::LateFinding& late : procedure.findings) {
    const bool keeps_text = texts_.with_findings && late.finding.verdict >= report::Verdict::warn;
    add_late(procedure.ue, late,
             {.finding = {.message = late.message != 0 ? late.message : last_message},
              .text = keeps_text ? late.text : std::string_view(),
              .proves_absence = late.proves_absence},
             report::find_keys(late.text));
  }
}

void Collector::on_late_finding(std::string_view ue, const rules::LateFinding& late, std::string_view text) {
  const bool keeps_text = texts_.with_findings && late.finding.verdict >= report::Verdict::warn;
  add_late(ue, late, {{.message = late.message}, keeps_text ? text : std::string_view(), true},
           report::find_keys(text));
}

void Collector::add_late(std::string_view ue, const rules::LateFinding& late, LateFindings::Entry entry,
                         const std::vector<std::string_view>& known_keys) {
  fill_finding(entry.finding, late.finding);
  entry.finding.frame = late.frame;
  entry.finding.ue = ue;
  add(entry, entry.finding.message, known_keys);
  add_explainer(late.finding, late.message, late.frame);
}

void Collector::on_ue(const ims::Ue& ue, std::uint64_t first_message,
                      const std::vector<rules::CapabilityRecord>& capabilities) {
  report::UeEntry entry{.address = ue.name(), .model = ue.model()};
  entry.identities.assign(ue.identities().begin(), ue.identities().end());
  for (const rules::CapabilityRecord& capability : capabilities)
    entry.capabilities.emplace_back(capability.name,
                                    report::CapabilityEntry{capability.supported, capability.source});
  for (const ims::SecurityRecord& security : ue.assumptions().security)
    entry.security.push_back({security.mechanism, security.source, security.frame});
  for (const ims::InferredRecord& inferred : ue.assumptions().inferred)
    entry.inferred.push_back({inferred.name, inferred.value, inferred.frame});
  add(entry, first_message);
}

void Collector::on_outcome(const ims::RegistrationRecord& registration) {
  report::RegistrationEntry entry;
  fill_session(entry, registration);
  entry.kind = registration.kind;
  entry.delay = registration.delay;
  add(entry, entry.message);
}

void Collector::on_outcome(const ims::CallRecord& call) {
  report::CallEntry entry;
  fill_session(entry, call);
  entry.direction = call.direction;
  entry.peer = call.peer;
  entry.to_ringing = call.to_ringing;
  entry.to_answer = call.to_answer;
  entry.duration = call.duration;
  entry.released_by = call.released_by;
  entry.release_reason = call.release_reason;
  entry.access.assign(call.access.begin(), call.access.end());
  entry.codec = call.codec;
  add(entry, entry.message);
}

void Collector::on_outcome(const ims::ShortMessageRecord& message) {
  report::ShortMessageEntry entry;
  fill_session(entry, message);
  entry.direction = message.direction;
  entry.rp_cause = message.rp_cause;
  entry.delay = message.delay;
  add(entry, entry.message);
}

}  // namespace imslint::run
