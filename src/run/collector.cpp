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
           .status = session.status};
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

template <class Entry>
void Collector::add(Entry& entry, const std::vector<std::string_view>& known_keys) {
  sanitizer_.apply(entry, known_keys);
  part_.spool<Entry>().add(entry);
}

void Collector::on_message(const report::MessageRecord& message) {
  const rules::Judgement& judgement = *message.judgement;
  message_.id = message.id;
  message_.frame = message.envelope.frame;
  message_.time = {message.envelope.time};
  message_.ue = message.ue;
  message_.sender = message.sender == Sender::ue ? "ue" : "network";
  message_.transport = transport_label(message.envelope);
  message_.start_line = message.start_line;
  message_.method = message.method;
  message_.call_id = message.call_id;
  message_.cell = message.cell;
  message_.is_protected = message.envelope.is_protected;
  message_.table = judgement.table;
  message_.conditions = judgement.conditions;
  message_.verdict = judgement.verdict;
  message_.passed = judgement.passed;
  const auto sms = join_repeats(judgement);
  message_.sms.assign(sms.begin(), sms.end());
  const bool keeps_text =
      message.id <= texts_.first || (texts_.with_findings && judgement.verdict >= report::Verdict::warn);
  message_.text = keeps_text ? message.text : std::string_view();
  add(message_);

  // A finding may quote a key without the name that gives it away.
  const bool quotes = std::ranges::any_of(judgement.findings, [](const rules::Finding& finding) {
    return !finding.observed.empty() || !finding.line.empty();
  });
  const std::vector<std::string_view> keys =
      quotes ? report::find_keys(message.text) : std::vector<std::string_view>();
  for (const rules::Finding& finding : judgement.findings) {
    fill_finding(finding_, finding);
    finding_.message = message.id;
    finding_.frame = message.envelope.frame;
    finding_.ue = message.ue;
    add(finding_, keys);
  }
}

void Collector::on_dialog(const ims::DialogRecord& dialog) {
  dialog_.id = dialog.id;
  dialog_.ue = dialog.ue;
  dialog_.call_id = dialog.call_id;
  dialog_.state = dialog.state;
  dialog_.messages = dialog.messages;
  add(dialog_);
}

void Collector::on_procedure(const rules::ProcedureRecord& procedure) {
  report::ProcedureEntry entry{
      .id = procedure.id, .ue = procedure.ue, .call_id = procedure.call_id, .verdict = procedure.verdict};
  std::uint64_t last_message = 1;
  for (const rules::StepRecord& step : procedure.steps) {
    entry.steps.push_back({step.step, step.name, step.verdict, step.message, step.frame});
    last_message = std::max(last_message, step.message);
  }
  add(entry);
  for (const rules::LateFinding& late : procedure.findings)
    add_late(procedure.ue, late, {.finding = {.message = late.message != 0 ? late.message : last_message}});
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
  sanitizer_.apply(entry, known_keys);
  late_findings_.add(entry);
}

void Collector::on_ue(const report::UeRecord& ue) {
  report::UeEntry entry{.address = ue.address, .model = ue.model};
  entry.identities.assign(ue.identities.begin(), ue.identities.end());
  for (const rules::CapabilityRecord& capability : ue.capabilities)
    entry.capabilities.emplace_back(capability.name,
                                    report::CapabilityEntry{capability.supported, capability.source});
  add(entry);
}

void Collector::on_registration(const ims::RegistrationRecord& registration) {
  report::RegistrationEntry entry;
  fill_session(entry, registration);
  entry.kind = registration.kind;
  entry.delay = registration.delay;
  add(entry);
}

void Collector::on_call(const ims::CallRecord& call) {
  report::CallEntry entry;
  fill_session(entry, call);
  entry.direction = call.direction;
  entry.peer = call.peer;
  entry.to_ringing = call.to_ringing;
  entry.to_answer = call.to_answer;
  entry.duration = call.duration;
  entry.released_by = call.released_by;
  entry.release_reason = call.release_reason;
  add(entry);
}

void Collector::finish(const CaptureSummary& summary) {
  const EspCounts& esp = summary.esp;
  const SipCounts& sip = summary.sip;
  report::CaptureEntry entry{.file = summary.file,
                             .frames = summary.frames,
                             .esp = {esp.packets, esp.decrypted, esp.no_key, esp.bad_icv, esp.verified},
                             .sip = {sip.messages, sip.folded, sip.gm, sip.other_legs},
                             .error = summary.error};
  entry.undecoded.assign(summary.undecoded.begin(), summary.undecoded.end());
  for (const Notice& notice : summary.notices)
    entry.notices.push_back({notice.kind, notice.frame, notice.text});
  entry.incomplete.assign(summary.incomplete.begin(), summary.incomplete.end());
  add(entry);
  part_.close();
  late_findings_.insert();
}

}  // namespace imslint::run
