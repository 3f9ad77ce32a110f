#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "rules/language/table.h"

// A compiled procedure file. docs/procedures.md defines its fields.
namespace imslint::rules {

constexpr std::size_t kNoStep = SIZE_MAX;

// Other steps are named by their position, and always come earlier.
struct ProcedureStep {
  std::string id, name;
  Sender sender = Sender::unknown;
  std::string method;            // of the request, also for a response
  int status = 0;                // 0: a request
  std::size_t prompt = kNoStep;  // the step that it answers or acknowledges
  std::size_t after = kNoStep;   // the step that any other request waits for
  std::size_t refers = kNoStep;  // what "earlier-step:" stands for
  bool optional = false;
  Condition owed;  // tested on the message of the step `after`
  std::string owed_text;
  std::string excuse;  // why the UE may lawfully leave it out, for a cause that no capture shows
  std::string table_name;
  const Table* table = nullptr;  // with the step's exceptions

  std::size_t trigger() const { return prompt == kNoStep ? after : prompt; }
};

struct Procedure {
  const Table* table = nullptr;  // its id, its title and these two rules
  const Rule* missing_rule = nullptr;
  const Rule* unexpected_rule = nullptr;
  Condition calls;
  std::string calls_when, calls_text;
  std::vector<ProcedureStep> steps;  // the first is the INVITE
};

}  // namespace imslint::rules
