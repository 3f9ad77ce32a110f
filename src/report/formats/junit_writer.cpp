#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "report/formats/junit_matrix.h"
#include "report/formats/labels.h"
#include "report/formats/writers.h"
#include "report/privacy/printable.h"

namespace imslint::report {
namespace {

std::string xml_escaped(std::string_view text) {
  std::string escaped;
  for (const char c : one_line(text)) {
    switch (c) {
      case '<':
        escaped += "&lt;";
        break;
      case '>':
        escaped += "&gt;";
        break;
      case '&':
        escaped += "&amp;";
        break;
      case '"':
        escaped += "&quot;";
        break;
      default:
        escaped += c;
    }
  }
  return escaped;
}

std::string junit_details(std::span<const FindingEntry> findings) {
  std::string text;
  const auto add = [&](std::string_view label, std::string_view value) {
    if (!value.empty()) text += fmt::format("  {}{}\n", label, xml_escaped(value));
  };
  for (const FindingEntry& finding : findings) {
    text += fmt::format("{} {}\n", rules::verdict_name(finding.verdict), xml_escaped(finding.rule));
    add("", finding.problem);
    add("", finding.description);
    add("line:      ", finding.line);
    add("expected:  ", finding.expected);
    add("observed:  ", finding.observed);
    add("evidence:  ", frame_list(finding.evidence));
    add("reference: ", finding.reference);
    add("waived:    ", finding.waiver_reason);
  }
  return text;
}

struct TestCounts {
  std::uint64_t tests = 0, failures = 0, errors = 0, skipped = 0;

  void add(const TestCounts& more) {
    tests += more.tests;
    failures += more.failures;
    errors += more.errors;
    skipped += more.skipped;
  }
  std::string attributes() const {
    return fmt::format(R"(tests="{}" failures="{}" errors="{}" skipped="{}")", tests, failures, errors,
                       skipped);
  }
};

using NameCounts = std::map<std::string, std::uint64_t>;

// CI systems tell tests apart by their names.
std::string made_unique(std::string_view name, NameCounts& used) {
  const std::uint64_t count = ++used[std::string(name)];
  return count == 1 ? std::string(name) : made_unique(fmt::format("{} ({})", name, count), used);
}

// A suite for each capture, with one test of its reading and one for each message; then a suite of the
// test cases, and one of the required tables and the waivers.
class JunitWriter {
 public:
  JunitWriter(const Report& report, const Tally& tally, Verdict threshold, OutputFile& out)
      : report_(report), tally_(tally), threshold_(threshold), out_(out) {}

  void write() {
    std::vector<TestCounts> suites;
    report_.each_capture_and_message(
        [&](std::uint64_t, const CaptureEntry& capture) {
          suites.push_back(
              {.tests = 1, .errors = capture.error.empty() && capture.incomplete.empty() ? 0U : 1U});
        },
        [&](const MessageEntry& message, std::span<const FindingEntry> findings) {
          const bool fails = !failed_rules(findings).empty();
          const bool skipped = !fails && !reason_to_skip(message, findings).empty();
          suites.back().add({.tests = 1, .failures = fails ? 1U : 0U, .skipped = skipped ? 1U : 0U});
        });
    TestCounts total = gate_counts();
    total.add(matrix_counts());
    for (const TestCounts& suite : suites) total.add(suite);

    out_.write("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    out_.write(fmt::format("<testsuites name=\"imslint\" {}>\n", total.attributes()));
    report_.each_capture_and_message(
        [&](std::uint64_t index, const CaptureEntry& capture) {
          open_suite(capture.file, suites[index]);
          capture_test(capture);
        },
        [&](const MessageEntry& message, std::span<const FindingEntry> findings) {
          message_test(message, findings);
        });
    if (!matrix_.empty()) matrix_suite();
    if (gate_counts().tests > 0) gate_suite();
    if (in_suite_) out_.write("  </testsuite>\n");
    out_.write("</testsuites>\n");
  }

 private:
  static std::string element(std::string_view name, std::string_view message, std::string_view content = {}) {
    return fmt::format("      <{0} message=\"{1}\">{2}</{0}>\n", name, xml_escaped(message), content);
  }

  static std::string system_out(const std::string& content) {
    return content.empty() ? "" : fmt::format("      <system-out>{}</system-out>\n", content);
  }

  static std::string_view reason_to_skip(const MessageEntry& message,
                                         std::span<const FindingEntry> findings) {
    if (std::ranges::any_of(findings, &FindingEntry::waived)) return "waived";
    if (message.verdict == Verdict::inconclusive) return "inconclusive";
    return message.verdict == Verdict::unmapped ? "no table covers this message" : "";
  }

  std::string failed_rules(std::span<const FindingEntry> findings) const {
    std::string list;
    for (const FindingEntry& finding : findings) {
      if (!finding.waived && finding.verdict >= threshold_)
        list.append(list.empty() ? "" : ", ").append(finding.rule);
    }
    return list;
  }

  TestCounts gate_counts() const {
    const auto unused = std::ranges::count(report_.waivers, std::uint64_t{0}, &Waiver::matched);
    return {.tests = report_.required_tables.size() + static_cast<std::uint64_t>(unused),
            .errors = tally_.missing_tables.size(),
            .skipped = static_cast<std::uint64_t>(unused)};
  }

  void open_suite(std::string_view name, const TestCounts& counts) {
    if (std::exchange(in_suite_, true)) out_.write("  </testsuite>\n");
    suite_ = xml_escaped(made_unique(name, suite_names_));
    test_names_.clear();
    out_.write(fmt::format("  <testsuite name=\"{}\" {}>\n", suite_, counts.attributes()));
  }

  void test(std::string_view name, const std::string& content) {
    out_.write(fmt::format(R"(    <testcase classname="{}" name="{}")", suite_,
                           xml_escaped(made_unique(name, test_names_))));
    out_.write(content.empty() ? "/>\n" : fmt::format(">\n{}    </testcase>\n", content));
  }

  void capture_test(const CaptureEntry& capture) {
    std::string problems(capture.error);
    for (const Text reason : capture.incomplete) problems.append(problems.empty() ? "" : "; ").append(reason);
    std::string notices;
    for (const NoticeEntry& notice : capture.notices)
      notices +=
          fmt::format("{}, frame {}: {}\n", xml_escaped(notice.kind), notice.frame, xml_escaped(notice.text));
    test("the capture was read in full",
         (problems.empty() ? "" : element("error", problems)) + system_out(notices));
  }

  void message_test(const MessageEntry& message, std::span<const FindingEntry> findings) {
    std::string name = fmt::format("frame {}: {} from {}", message.frame, message_label(message),
                                   message.sender == "ue" ? "the UE" : "the network");
    if (!message.table.empty()) name += fmt::format(" [{}]", message.table);
    const std::string failed = failed_rules(findings);
    if (!failed.empty()) return test(name, element("failure", failed, junit_details(findings)));
    const std::string_view reason = reason_to_skip(message, findings);
    test(name, (reason.empty() ? "" : element("skipped", reason)) + system_out(junit_details(findings)));
  }

  TestCounts matrix_counts() const {
    TestCounts counts;
    for (const MatrixTest& row : matrix_)
      counts.add(
          {.tests = 1, .failures = row.failure.empty() ? 0U : 1U, .skipped = row.skipped.empty() ? 0U : 1U});
    return counts;
  }

  void matrix_suite() {
    open_suite("test cases", matrix_counts());
    for (const MatrixTest& row : matrix_) {
      std::string output;
      for (const std::string& line : row.output) output += xml_escaped(line) + "\n";
      test(row.name, (row.failure.empty() ? "" : element("failure", row.failure)) +
                         (row.skipped.empty() ? "" : element("skipped", row.skipped)) + system_out(output));
    }
  }

  void gate_suite() {
    open_suite("imslint gate", gate_counts());
    for (const std::string& table : report_.required_tables) {
      test(fmt::format("table {} was exercised", table),
           std::ranges::count(tally_.missing_tables, table) == 0
               ? ""
               : element("error", "no message was judged by this table"));
    }
    for (const Waiver& waiver : report_.waivers) {
      if (waiver.matched == 0) test("waiver " + waiver_label(waiver), element("skipped", "unused waiver"));
    }
  }

  const Report& report_;
  const Tally& tally_;
  Verdict threshold_;
  OutputFile& out_;
  std::vector<MatrixTest> matrix_ = matrix_tests(tally_.matrix);
  std::string suite_;
  NameCounts suite_names_, test_names_;
  bool in_suite_ = false;
};

}  // namespace

void write_junit(const Report& report, const Tally& tally, Verdict threshold, OutputFile& out) {
  JunitWriter(report, tally, threshold, out).write();
}

}  // namespace imslint::report
