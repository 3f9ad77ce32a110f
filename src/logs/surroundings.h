#pragma once

#include <array>
#include <string>
#include <string_view>

#include "base/envelope.h"

namespace imslint::logs {

// Collects what the logger's own words say about the next message: its time, direction and addresses.
class Surroundings {
 public:
  void note(std::string_view words);
  // What was noted holds for this message alone, so a message without a time of its own has none.
  Envelope take(std::string_view message);

 private:
  Micros latest_ = kNoTime;
  bool has_time_ = false;
  Sender sender_ = Sender::unknown;
  std::array<std::string, 3> recent_;  // the newest first
  bool lacked_addresses_ = false;
};

}  // namespace imslint::logs
