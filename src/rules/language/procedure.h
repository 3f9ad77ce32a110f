#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "rules/language/table.h"

// A compiled procedure file. docs/procedure-files.md defines its fields.
namespace imslint::rules {

constexpr std::size_t kNoStep = SIZE_MAX;

// A condition with its source text. An empty one always holds.
struct Clause {
  std::string text;
  Condition condition;
};

// A time after the message of the step that a request waits for, and worked out from that message.
struct TimeBound {
  enum class Edge : std::uint8_t { opens, not_before, due };

  Edge edge = Edge::due;
  Clause when;
  std::vector<Selector> from;  // the first number that they yield, in seconds
  std::uint64_t percent = 100;
  std::uint64_t plus = 0, minus = 0;
  std::string text;
  std::string excuse;    // why a breach proves nothing
  std::string known_as;  // the rule of a suite that reports the same defect
};

// Other steps are named by their position, and always come earlier.
struct ProcedureStep {
  std::string id, name;
  Sender sender = Sender::unknown;
  std::vector<std::string> methods;  // of the request, also for a response
  int status = 0;                    // 0: a request
  std::size_t prompt = kNoStep;      // the step that it answers or acknowledges
  std::size_t after = kNoStep;       // a step that it waits for
  std::size_t refers = kNoStep;      // what "earlier-step:" stands for
  Clause when;
  std::optional<Clause> marks;  // if it holds for the step's message, the run is an instance
  bool optional = false;
  bool bench = false;  // optional in field mode, where the call went on without it
  bool begins = false;
  bool any_call = false;
  bool claims = false;
  std::optional<Clause> until;  // ends the run while it waits for this step
  Clause owed;                  // tested on the message of the step `after`
  std::string excuse;           // why the UE may lawfully leave it out, for a cause that no capture shows
  std::vector<TimeBound> bounds;
  std::string table_name;        // empty: `table` is judged beside the message's default table
  const Table* table = nullptr;  // with the step's exceptions
  Clause table_when;

  std::size_t trigger() const { return prompt == kNoStep ? after : prompt; }
  bool has_method(std::string_view method) const { return std::ranges::count(methods, method) > 0; }
};

struct Procedure {
  const Table* table = nullptr;  // its id, its title and these two rules, which may be one
  const Rule* missing_rule = nullptr;
  const Rule* unexpected_rule = nullptr;
  Clause covers;  // tested on the message of the first step
  std::string covers_text;
  std::string provoke;
  std::uint64_t priority = 0;
  std::optional<Clause> by_name;  // where it holds for the first message, "all" leaves the procedure out
  bool steps_only = false;
  std::size_t open_after = kNoStep;  // from then on other transactions are no concern of it
  // These are tested on the messages that fit no step.
  std::optional<Clause> until;   // ends the run
  std::optional<Clause> unless;  // shows that the run is no instance
  std::optional<Clause> allows;  // is no fault
  std::vector<ProcedureStep> steps;

  bool spans_calls() const { return std::ranges::any_of(steps, &ProcedureStep::any_call); }

  bool needs_mark() const {
    return std::ranges::any_of(steps, [](const ProcedureStep& step) { return step.marks.has_value(); });
  }
};

}  // namespace imslint::rules
