#pragma once

#include <cstdint>
#include <functional>
#include <string>

#include "base/envelope.h"
#include "logs/line_window.h"
#include "logs/logged_head.h"

namespace imslint::logs {

// A message as it was sent, or the place of one that the log shows too little of.
struct Entry {
  Envelope envelope;
  std::string text;  // not to be judged if there is damage
  Damage damage = Damage::none;
};

// Finds the messages of a text log, whatever stands around them, and undoes what the logger did to them.
// Returns the number of lines.
std::uint64_t read_entries(TextSource source, const std::function<void(const Entry&)>& on_entry);

}  // namespace imslint::logs
