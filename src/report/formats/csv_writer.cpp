#include <initializer_list>

#include "base/text.h"
#include "report/formats/labels.h"
#include "report/formats/writers.h"

namespace imslint::report {
namespace {

// RFC 4180, with a quote mark before whatever a spreadsheet would take for a formula.
void write_csv_field(std::string_view text, OutputFile& out) {
  const std::string_view visible = trim(text);
  const bool is_formula =
      !text.empty() && (text.front() == '\t' || text.front() == '\r' || visible.find_first_of("=+-@") == 0);
  // Some locales split at semicolons.
  const bool quoted = is_formula || text.find_first_of(",;\"\t\r\n") != std::string_view::npos;
  if (quoted) out.write('"');
  if (is_formula) out.write('\'');
  for (const char c : text) {
    if (c == '"') out.write('"');
    out.write(c);
  }
  if (quoted) out.write('"');
}

void write_csv_fields(std::initializer_list<std::string_view> fields, std::string_view end, OutputFile& out) {
  for (const std::string_view& field : fields) {
    if (&field != fields.begin()) out.write(',');
    write_csv_field(field, out);
  }
  out.write(end);
}

std::string csv_delay(const Delay& delay) {
  return delay ? milliseconds(*delay) : "";
}

constexpr std::string_view kSessionColumns = "file,frame,time,ue,model,cell,call_id,outcome,status,";

void write_session_fields(const SessionEntry& session, const Tally& tally, const Models& models,
                          OutputFile& out) {
  write_csv_fields(
      {tally.files[session.capture], std::to_string(session.frame), format_time(session.time.micros),
       session.ue, models.of(session.capture, session.ue), session.cell, session.call_id, session.outcome,
       session.status != 0 ? std::to_string(session.status) : ""},
      ",", out);
}

}  // namespace

void write_findings_csv(const Report& report, const Tally& tally, OutputFile& out) {
  const Models models(report);
  out.write(
      "file,frame,time,ue,model,cell,call_id,sender,message,table,rule,header,verdict,expected,observed,"
      "description,reference,evidence,waived,waiver_reason,problem\r\n");
  report.each_message([&](const MessageEntry& message, std::span<const FindingEntry> findings) {
    for (const FindingEntry& finding : findings) {
      std::string evidence;
      for (const std::uint64_t frame : finding.evidence) evidence += std::to_string(frame) + " ";
      write_csv_fields({tally.files[message.capture],
                        std::to_string(finding.frame),
                        format_time(message.time.micros),
                        message.ue,
                        models.of(message.capture, message.ue),
                        message.cell,
                        message.call_id,
                        message.sender,
                        message_label(message),
                        finding.table,
                        finding.rule,
                        finding.header,
                        rules::verdict_name(finding.verdict),
                        finding.expected,
                        finding.observed,
                        finding.description,
                        finding.reference,
                        trim(evidence),
                        finding.waived ? "yes" : "no",
                        finding.waiver_reason,
                        finding.problem},
                       "\r\n", out);
    }
  });
}

void write_calls_csv(const Report& report, const Tally& tally, OutputFile& out) {
  const Models models(report);
  out.write(kSessionColumns);
  out.write("direction,peer,to_ringing_ms,to_answer_ms,duration_ms,released_by,release_reason\r\n");
  report.each<CallEntry>([&](const CallEntry& call) {
    write_session_fields(call, tally, models, out);
    write_csv_fields({call.direction, call.peer, csv_delay(call.to_ringing), csv_delay(call.to_answer),
                      csv_delay(call.duration), call.released_by, call.release_reason},
                     "\r\n", out);
  });
}

void write_registrations_csv(const Report& report, const Tally& tally, OutputFile& out) {
  const Models models(report);
  out.write(kSessionColumns);
  out.write("kind,delay_ms\r\n");
  report.each<RegistrationEntry>([&](const RegistrationEntry& registration) {
    write_session_fields(registration, tally, models, out);
    write_csv_fields({registration.kind, csv_delay(registration.delay)}, "\r\n", out);
  });
}

}  // namespace imslint::report
