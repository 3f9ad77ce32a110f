#include "report/formats/text_summary.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "report/formats/labels.h"
#include "report/formats/text_attempts.h"
#include "report/formats/text_matrix.h"
#include "report/privacy/printable.h"

namespace imslint::report {
namespace {

constexpr std::size_t kMaxListedFaults = 12;
constexpr std::size_t kLongestSummaryText = 400;
constexpr std::size_t kFramesPerOpenQuestion = 6;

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

// "frame 3", or "first in frame 3 of day/a.pcap".
std::string first_place(const auto& count, std::uint64_t times, const Tally& tally) {
  return fmt::format("{}frame {}{}", times > 1 ? "first in " : "", count.frame,
                     tally.files.size() > 1 ? " of " + tally.files[count.capture] : "");
}

template <class Count>
void write_counts(std::string_view title, const std::vector<Count>& counts, TextPage& page, auto&& write) {
  if (!counts.empty()) page.heading(title);
  for (std::size_t i = 0; i < std::min(counts.size(), kMaxListedFaults); ++i) write(counts[i]);
  if (counts.size() <= kMaxListedFaults) return;
  page.tab(2).put(
      {fmt::format("{} rarer ones are in the JSON and HTML reports", counts.size() - kMaxListedFaults),
       Ink::dim});
  page.end_line();
}

void write_problems(const Tally& tally, TextPage& page) {
  write_counts("Problems", tally.problems, page, [&](const ProblemCount& count) {
    const std::string_view verdict = rules::verdict_name(count.verdict);
    page.tab(2).put({verdict, ink_of(verdict)}).put(fmt::format("{:>6}", count.findings));
    page.tab(14).wrap(shorten(count.problem, kLongestSummaryText)).end_line();
    page.tab(14)
        .wrap({fmt::format("{}, {}", count.rule, first_place(count, count.findings, tally)), Ink::dim})
        .end_line();
  });
  if (!tally.problems.empty())
    page.tab(2).put({"imslint explain RULE says what a rule asks for, and why", Ink::dim}).end_line();
}

void write_causes(const Tally& tally, TextPage& page) {
  write_counts("Failed attempts by cause", tally.causes, page, [&](const CauseCount& count) {
    page.tab(2).put({counted(count.attempts, count.attempt) + ": " + count.kind, Ink::bold});
    page.tab(0).wrap(
        {fmt::format("({}; {})", side_label(count.side), first_place(count, count.attempts, tally)),
         Ink::dim});
    page.end_line();
    page.tab(6).wrap(shorten(count.text, kLongestSummaryText)).end_line();
  });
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
  if (!tally.undecided.empty()) page.put(fmt::format("; {} undecided", fmt::join(tally.undecided, ", ")));
  page.put(
      {fmt::format("  ({}, {} mode{})", report.edition, report.mode, report.redacted ? "; redacted" : ""),
       Ink::dim});
  page.end_line();
}

}  // namespace

void write_text_summary(const Report& report, const Tally& tally, TextPage& page) {
  write_attempts(report, tally, page);
  write_open_questions(report, tally, page);
  write_problems(tally, page);
  write_causes(tally, page);
  write_matrix(tally, page);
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
