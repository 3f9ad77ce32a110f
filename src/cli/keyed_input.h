#pragma once

#include <string>
#include <vector>

#include "base/capture_summary.h"
#include "cli/command.h"

namespace imslint::cli {

// The arguments that `keys` and `decrypt` share.
struct KeyedInput {
  std::vector<std::string> captures, keys;
  std::string output;
  bool rotated = false;

  void define(Command& command);
  // Throws InputError for several recordings, or if the output would replace an input.
  void validate() const;
};

// Says on stderr how much ESP was read and what is missing. Returns the exit code.
int tell_esp_outcome(const CaptureSummary& summary);

}  // namespace imslint::cli
