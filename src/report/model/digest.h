#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "report/model/report.h"

// What a reader wants first: what is wrong, and why attempts failed. Each entry quotes its first instance.
namespace imslint::report {

// The failures or warnings of one row, in whichever table.
struct ProblemCount {
  Verdict verdict = Verdict::fail;
  std::string problem, rule;
  std::uint64_t findings = 0, message = 0, capture = 0, frame = 0;

  static void fields(auto& self, auto&& visit) {
    visit("verdict", self.verdict);
    visit("problem", self.problem);
    visit("rule", self.rule);
    visit("findings", self.findings);
    visit("message", self.message);
  }
};

// The attempts of one sort with one kind of cause and one side; refusals also with one status.
struct CauseCount {
  std::string attempt, kind, side, text;
  std::uint64_t status = 0, attempts = 0, capture = 0, frame = 0;

  static void fields(auto& self, auto&& visit) {
    visit("attempt", self.attempt);
    visit("kind", self.kind);
    visit("side", self.side);
    visit("status", self.status, IfEmpty::null);
    visit("text", self.text);
    visit("attempts", self.attempts);
  }
};

// The gravest and most frequent first. Waived findings are left out.
std::vector<ProblemCount> count_problems(const Report& report);
// The most frequent first. An attempt that the capture only cuts short is left out.
std::vector<CauseCount> count_causes(const Report& report);

}  // namespace imslint::report
