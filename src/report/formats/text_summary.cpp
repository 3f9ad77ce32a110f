#include "report/formats/text_summary.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "report/formats/labels.h"
#include "report/privacy/printable.h"

namespace imslint::report {
namespace {

using Row = TextPage::Row;

// Longer lists belong in CSV or JSON.
constexpr std::size_t kMaxSummaryRows = 30;
constexpr std::size_t kFramesPerOpenQuestion = 6;

std::string seconds_text(const Delay& delay) {
  return delay ? milliseconds((*delay + 500) / 1000) + " s" : "-";
}

TextPage::Cell rate_cell(Rate rate) {
  if (rate.whole == 0) return "-";
  const double percent = 100.0 * static_cast<double>(rate.part) / static_cast<double>(rate.whole);
  return fmt::format("{:.{}f}% ({}/{})", percent, rate.whole > 100 ? 1 : 0, rate.part, rate.whole);
}

TextPage::Cell count_cell(std::uint64_t count, Ink ink) {
  return {std::to_string(count), count > 0 ? ink : Ink::dim};
}

TextPage::Cell outcome_cell(const SessionEntry& session) {
  const std::string status = session.status >= 300 ? fmt::format(" ({})", session.status) : "";
  return {std::string(session.outcome) + status, ink_of(session.outcome)};
}

void write_sessions(const Report& report, TextPage& page) {
  std::vector<Row> rows{{">frame", "UE", "kind", "outcome", ">delay", "cell"}};
  report.each<RegistrationEntry>([&](const RegistrationEntry& entry) {
    rows.push_back({std::to_string(entry.frame), entry.ue, entry.kind, outcome_cell(entry),
                    seconds_text(entry.delay), entry.cell});
  });
  if (rows.size() > 1) {
    page.heading("Registrations");
    page.table(rows);
  }
  rows = {{">frame", "UE", "", "outcome", ">ringing", ">answer", ">duration", "released by"}};
  report.each<CallEntry>([&](const CallEntry& entry) {
    std::string release(entry.released_by == "ue" ? "UE" : entry.released_by);
    if (!entry.release_reason.empty()) release += ": " + shorten(entry.release_reason, 48);
    rows.push_back({std::to_string(entry.frame), entry.ue, entry.direction == "mo" ? "MO" : "MT",
                    outcome_cell(entry), seconds_text(entry.to_ringing), seconds_text(entry.to_answer),
                    seconds_text(entry.duration), release});
  });
  if (rows.size() > 1) {
    page.heading("Calls");
    page.table(rows);
  }
}

void write_groups(std::string_view kind, std::vector<Group> groups, const Group& total, TextPage& page) {
  const std::size_t count = groups.size();
  std::ranges::stable_sort(groups, std::greater(), [](const Group& group) { return group.findings.fail; });
  groups.resize(std::min(count, kMaxSummaryRows));
  if (count > 1) groups.emplace_back(total).name = "(all)";
  std::vector<Row> rows{{kind, ">messages", ">fail", ">warn", ">registered", ">delay", ">calls set up",
                         ">ringing", ">answered", ">dropped"}};
  for (const Group& group : groups) {
    rows.push_back({group.name.empty() ? "(unknown)" : shorten(group.name, 36),
                    std::to_string(group.messages), count_cell(group.findings.fail, Ink::red),
                    count_cell(group.findings.warn, Ink::yellow), rate_cell(group.registered),
                    seconds_text(group.registration_delay), rate_cell(group.set_up),
                    seconds_text(group.to_ringing), rate_cell(group.answered), rate_cell(group.dropped)});
  }
  page.heading(fmt::format("By {}", kind));
  page.table(rows);
  if (count > kMaxSummaryRows)
    page.tab(2)
        .put({fmt::format("{} more are in the JSON report", count - kMaxSummaryRows), Ink::dim})
        .end_line();
}

void write_campaign(const Tally& tally, TextPage& page) {
  write_groups("handset model", tally.models, tally.total, page);
  write_groups("cell", tally.cells, tally.total, page);
  page.end_line();
  page.tab(2)
      .wrap({"registered: accepted, of the finished attempts. calls set up: rang, were answered, busy or "
             "declined, "
             "of those not cancelled or cut off by the capture before that. answered: of the finished "
             "attempts. "
             "dropped: released with an abnormal cause, of the answered calls that were released. Times are "
             "medians from the first request.",
             Ink::dim})
      .end_line();
}

// One missing message leaves many rows open on many messages, so each cause is told once, here.
void write_open_questions(const Report& report, const Tally& tally, TextPage& page) {
  if (tally.total.findings.inconclusive == 0) return;
  struct Question {
    std::set<std::string, std::less<>> rules;
    std::vector<std::uint64_t> frames;  // one more than is listed, if there are more
    std::uint64_t count = 0;
  };
  std::map<std::string, Question> questions;
  std::uint64_t unlisted = 0;
  report.each<FindingEntry>([&](const FindingEntry& finding) {
    if (finding.verdict != Verdict::inconclusive || finding.waived) return;
    std::string_view cause = finding.expected.empty() ? finding.description : finding.expected;
    if (cause.starts_with("unknown: ")) cause.remove_prefix(cause.find(' ') + 1);
    const std::string why = shorten(cause, 300);
    if (questions.size() == kMaxSummaryRows && !questions.contains(why)) {
      ++unlisted;
      return;
    }
    Question& question = questions[why];
    ++question.count;
    question.rules.emplace(finding.rule);
    if (question.frames.size() <= kFramesPerOpenQuestion &&
        std::ranges::count(question.frames, finding.frame) == 0)
      question.frames.push_back(finding.frame);
  });
  page.heading("Inconclusive: the evidence is not in the capture");
  for (const auto& [why, question] : questions) {
    std::string where = counted(question.count, "finding");
    if (tally.files.size() == 1 && question.frames.size() <= kFramesPerOpenQuestion)
      where += " in " + frame_list(question.frames);
    where += question.rules.size() == 1 ? " (" + *question.rules.begin() + ")"
                                        : " (" + counted(question.rules.size(), "rule") + ")";
    page.tab(2).wrap({why, Ink::blue}).end_line();
    page.tab(6).wrap({where, Ink::dim}).end_line();
  }
  if (unlisted > 0) page.tab(2).put(counted(unlisted, "more finding")).end_line();
  page.tab(2).put({"--show-inconclusive lists each under its message", Ink::dim}).end_line();
}

void write_rule_counts(const Tally& tally, TextPage& page) {
  const bool many = tally.files.size() > 1;
  const bool waived = tally.total.findings.waived > 0;
  std::vector<Row> rows{{"", ">count", "rule", many ? ">captures" : "", waived ? ">waived" : ""}};
  for (const RuleTally& rule : tally.rules) {
    if (rule.verdict < Verdict::warn) continue;
    const std::string_view verdict =
        rule.waived == rule.findings ? "waived" : rules::verdict_name(rule.verdict);
    rows.push_back({{verdict, ink_of(verdict)},
                    std::to_string(rule.findings),
                    rule.rule,
                    many ? std::to_string(rule.captures) : "",
                    rule.waived > 0 ? std::to_string(rule.waived) : ""});
  }
  if (rows.size() == 1) return;
  page.heading("By rule");
  page.table(rows);
  page.tab(2).put({"imslint explain RULE says what a rule asks for, and why", Ink::dim}).end_line();
}

void write_list(std::string_view title, const std::vector<std::string>& lines, TextPage& page) {
  if (!lines.empty()) page.heading(title);
  for (const std::string& line : lines) page.tab(2).wrap(line).end_line();
}

void write_verdict(const Report& report, const Tally& tally, TextPage& page) {
  const FindingCounts& findings = tally.total.findings;
  const std::string_view verdict = tally.verdict == Verdict::fail   ? "FAIL"
                                   : tally.verdict == Verdict::pass ? "PASS"
                                                                    : "INCONCLUSIVE";
  page.end_line();
  page.put({verdict, ink_of(verdict)});
  page.put(fmt::format("  {}, {}, {} inconclusive", counted(findings.fail, "failure"),
                       counted(findings.warn, "warning"), findings.inconclusive));
  if (findings.waived > 0) page.put(fmt::format(", {} waived", findings.waived));
  page.put(fmt::format(" in {}", counted(tally.total.messages, "message")));
  if (tally.files.size() > 1) page.put(fmt::format(" of {} captures", tally.files.size()));
  page.put({fmt::format("  ({} under a table; {}, {} mode{})", tally.mapped, report.edition, report.mode,
                        report.redacted ? "; redacted" : ""),
            Ink::dim});
  page.end_line();
}

}  // namespace

void write_text_summary(const Report& report, const Tally& tally, TextPage& page) {
  const std::uint64_t sessions = report.count<RegistrationEntry>() + report.count<CallEntry>();
  if (tally.files.size() == 1 && sessions <= kMaxSummaryRows) {
    write_sessions(report, page);
  } else if (tally.total.messages > 0) {
    write_campaign(tally, page);
  }
  write_open_questions(report, tally, page);
  write_rule_counts(tally, page);
  std::vector<std::string> unused;
  for (const Waiver& waiver : report.waivers) {
    if (waiver.matched == 0) unused.push_back(fmt::format("{} ({})", waiver_label(waiver), waiver.reason));
  }
  write_list("Unused waivers", unused, page);
  write_list("Not read", tally.errors, page);
  write_list("Incomplete", tally.incomplete, page);
  write_verdict(report, tally, page);
}

}  // namespace imslint::report
