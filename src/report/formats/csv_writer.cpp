#include <fmt/core.h>

#include <algorithm>
#include <initializer_list>

#include "base/text.h"
#include "report/formats/labels.h"
#include "report/formats/writers.h"

namespace imslint::report {
namespace {

// RFC 4180, with a quote mark before whatever a spreadsheet would take for a formula.
void write_csv_field(std::string_view text, Output& out) {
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

void write_csv_fields(std::initializer_list<std::string_view> fields, std::string_view end, Output& out) {
  for (const std::string_view& field : fields) {
    if (&field != fields.begin()) out.write(',');
    write_csv_field(field, out);
  }
  out.write(end);
}

std::string csv_delay(const Delay& delay) {
  return delay ? milliseconds(*delay) : "";
}

template <class Item>
std::string spaced(const std::vector<Item>& items) {
  using Shown = std::conditional_t<std::is_same_v<Item, Text>, std::string_view, Item>;
  std::string text;
  for (const Shown item : items) text += fmt::format("{}{}", text.empty() ? "" : " ", item);
  return text;
}

constexpr std::string_view kCauseColumns = "cause,cause_side,cause_text,cause_frames";

void write_cause_fields(const CauseEntry& cause, std::string_view end, Output& out) {
  write_csv_fields({cause.kind, cause.side, cause.text, spaced(cause.frames)}, end, out);
}

constexpr std::string_view kSessionColumns = "file,frame,time,ue,model,cell,call_id,outcome,status,";

void write_session_fields(const SessionEntry& session, const Tally& tally, const Models& models,
                          Output& out) {
  write_csv_fields(
      {tally.files[session.capture], std::to_string(session.frame), format_time(session.time.micros),
       session.ue, models.of(session.capture, session.ue), session.cell, session.call_id, session.outcome,
       session.status != 0 ? std::to_string(session.status) : ""},
      ",", out);
}

void write_findings_csv(const Report& report, const Tally& tally, Output& out) {
  const Models models(report);
  out.write(
      "file,frame,time,ue,model,cell,call_id,sender,message,table,rule,header,verdict,expected,observed,"
      "description,reference,evidence,waived,waiver_reason,problem\r\n");
  report.each_message([&](const MessageEntry& message, std::span<const FindingEntry> findings) {
    for (const FindingEntry& finding : findings) {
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
                        spaced(finding.evidence),
                        finding.waived ? "yes" : "no",
                        finding.waiver_reason,
                        finding.problem},
                       "\r\n", out);
    }
  });
}

void write_calls_csv(const Report& report, const Tally& tally, Output& out) {
  const Models models(report);
  out.write(kSessionColumns);
  out.write("direction,peer,to_ringing_ms,to_answer_ms,duration_ms,released_by,release_reason,");
  out.write(kCauseColumns);
  out.write(",access,codec\r\n");
  report.each<CallEntry>([&](const CallEntry& call) {
    write_session_fields(call, tally, models, out);
    write_csv_fields({call.direction, call.peer, csv_delay(call.to_ringing), csv_delay(call.to_answer),
                      csv_delay(call.duration), call.released_by, call.release_reason},
                     ",", out);
    write_cause_fields(call.cause, ",", out);
    write_csv_fields({spaced(call.access), call.codec}, "\r\n", out);
  });
}

void write_registrations_csv(const Report& report, const Tally& tally, Output& out) {
  const Models models(report);
  out.write(kSessionColumns);
  out.write(fmt::format("kind,delay_ms,{}\r\n", kCauseColumns));
  report.each<RegistrationEntry>([&](const RegistrationEntry& registration) {
    write_session_fields(registration, tally, models, out);
    write_csv_fields({registration.kind, csv_delay(registration.delay)}, ",", out);
    write_cause_fields(registration.cause, "\r\n", out);
  });
}

void write_short_messages_csv(const Report& report, const Tally& tally, Output& out) {
  const Models models(report);
  out.write(fmt::format("{}direction,rp_cause,delay_ms,{}\r\n", kSessionColumns, kCauseColumns));
  report.each<ShortMessageEntry>([&](const ShortMessageEntry& message) {
    write_session_fields(message, tally, models, out);
    write_csv_fields({message.direction, message.rp_cause != 0 ? std::to_string(message.rp_cause) : "",
                      csv_delay(message.delay)},
                     ",", out);
    write_cause_fields(message.cause, "\r\n", out);
  });
}

// Keeps nothing of what is written to it.
class AsciiProbe final : public Output {
 public:
  AsciiProbe() : Output(0) {}
  bool is_ascii = true;

 private:
  void overflow(std::string_view bytes) override {
    is_ascii =
        is_ascii && std::ranges::all_of(bytes, [](char c) { return static_cast<unsigned char>(c) < 0x80; });
  }
};

}  // namespace

void write_csv(const Report& report, const Tally& tally, std::string_view list, OutputFile& out) {
  const auto write = list == "calls"           ? write_calls_csv
                     : list == "registrations" ? write_registrations_csv
                     : list == "sms"           ? write_short_messages_csv
                                               : write_findings_csv;
  // Excel takes a file for UTF-8 only by this mark, which programs that expect ASCII are spared.
  AsciiProbe probe;
  write(report, tally, probe);
  if (!probe.is_ascii) out.write("\xEF\xBB\xBF");
  write(report, tally, out);
}

}  // namespace imslint::report
