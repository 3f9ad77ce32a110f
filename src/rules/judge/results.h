#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

// What judging yields. The views point into the rule set, which outlives the run.
namespace imslint::rules {

// From the mildest to the gravest.
enum class Verdict : std::uint8_t { unmapped, pass, inconclusive, warn, fail };

constexpr std::string_view verdict_name(Verdict verdict) {
  constexpr std::string_view names[] = {"unmapped", "pass", "inconclusive", "warn", "fail"};
  return names[static_cast<std::size_t>(verdict)];
}

// The strings are text from the capture: any bytes, and possibly keys.
struct Finding {
  std::string_view rule;   // "A.1.1/Expires/delta-seconds"
  std::string_view table;  // empty where no table covers the message
  std::string header;
  Verdict verdict = Verdict::fail;
  std::string_view description;
  std::string expected;
  std::string observed;
  std::string line;  // the offending header line; empty if the header is absent
  std::string_view reference;
  std::vector<std::uint64_t> evidence;  // earlier frames that the expected value came from
  std::string problem;                  // one sentence, with the values
  // Those of its table's conditions that chose the row: each name with its meaning.
  std::vector<std::pair<std::string_view, std::string_view>> conditions;
  std::string_view explains;  // kinds of cause, separated by spaces
};

struct Judgement {
  std::string_view table;  // empty where no table covers the message
  std::vector<std::string_view> conditions;
  Verdict verdict = Verdict::unmapped;
  std::vector<Finding> findings;
  std::vector<std::string_view> passed;  // rule ids, only when asked for
  std::vector<std::pair<std::string, std::string>>
      sms;  // the decoded fields of an SMS body, without its text
};

struct StepRecord {
  std::string_view step;  // "4", "9A"
  std::string_view name;  // "183 Session Progress"
  std::string_view
      verdict;  // "pass", "fail", "warn", "inconclusive", or "skipped" for an optional step not taken
  std::uint64_t message = 0;  // 0: no message
  std::uint64_t frame = 0;
};

// A finding that arose after its message was reported, such as a step that never came.
struct LateFinding {
  std::uint64_t message = 0;
  std::uint64_t frame = 0;
  Finding finding;
  std::string_view text;        // of the message, if a procedure reports the finding; valid during that call
  bool proves_absence = false;  // of the reaction to the message of its evidence
};

struct ProcedureRecord {
  std::string_view id;
  std::string ue;
  std::string call_id;
  Verdict verdict = Verdict::pass;
  std::vector<StepRecord> steps;
  std::vector<LateFinding> findings;
};

struct CapabilityRecord {
  std::string_view name;
  bool supported = false;
  std::string_view source;  // "profile", "trace" or "assumed"
};

}  // namespace imslint::rules
