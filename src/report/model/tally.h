#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "report/model/digest.h"

namespace imslint::report {

// A fraction or null in JSON.
struct Rate {
  std::uint64_t part = 0, whole = 0;
};

// Waived findings count under `waived` alone.
struct FindingCounts {
  std::uint64_t fail = 0, warn = 0, inconclusive = 0, waived = 0;

  void add(const FindingEntry& finding);
  bool any_at_or_above(Verdict threshold) const;
};

// The figures of the whole run, of one handset model or of one cell. docs/drive-test.md defines them.
struct Group {
  std::string name;  // empty: unknown
  std::uint64_t messages = 0;
  FindingCounts findings;
  std::uint64_t registrations = 0, calls = 0, short_messages = 0;
  Rate registered, set_up, answered, dropped, delivered;
  Delay registration_delay, to_ringing, to_answer, duration;  // medians

  static void fields(auto& self, auto&& visit) {
    visit("name", self.name, IfEmpty::null);
    visit("messages", self.messages);
    visit("fail", self.findings.fail);
    visit("warn", self.findings.warn);
    visit("inconclusive", self.findings.inconclusive);
    visit("waived", self.findings.waived);
    visit("registrations", self.registrations);
    visit("registration_success_rate", self.registered);
    visit("median_registration_delay_ms", self.registration_delay);
    visit("calls", self.calls);
    visit("call_setup_success_rate", self.set_up);
    visit("answer_rate", self.answered);
    visit("drop_rate", self.dropped);
    visit("median_to_ringing_ms", self.to_ringing);
    visit("median_to_answer_ms", self.to_answer);
    visit("median_duration_ms", self.duration);
    visit("short_messages", self.short_messages);
    visit("sms_success_rate", self.delivered);
  }
};

// The findings of one rule with one verdict.
struct RuleTally {
  std::string rule;
  Verdict verdict = Verdict::fail;
  std::string description;
  std::uint64_t findings = 0, waived = 0, captures = 0;

  static void fields(auto& self, auto&& visit) {
    visit("rule", self.rule);
    visit("verdict", self.verdict);
    visit("description", self.description);
    visit("findings", self.findings);
    visit("waived", self.waived);
    visit("captures", self.captures);
  }
};

// All that is worked out from a report, and so is never read back from one.
struct Tally {
  Verdict verdict = Verdict::pass;
  std::vector<std::string> files;
  std::vector<std::string> errors;      // exit 2
  std::vector<std::string> incomplete;  // exit 3
  std::vector<std::string> missing_tables;
  std::uint64_t mapped = 0;
  std::map<std::string, std::uint64_t, std::less<>> tables;  // messages that each judged
  std::vector<RuleTally> rules;                              // the gravest and most frequent first
  std::vector<ProblemCount> problems;
  std::vector<CauseCount> causes;
  std::vector<MatrixRow> matrix;
  std::vector<std::string> undecided;  // the procedures that were named or required, and stayed so
  Group total;
  std::vector<Group> models, cells;  // by name
};

Tally make_tally(const Report& report);

// The handset model of each UE of each capture.
class Models {
 public:
  explicit Models(const Report& report);
  std::string_view of(std::uint64_t capture, std::string_view ue) const;

 private:
  std::vector<std::map<std::string, std::string, std::less<>>> by_capture_;
};

}  // namespace imslint::report
