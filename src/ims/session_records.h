#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "base/time.h"

// How registrations and calls went for the subscriber, whatever the tables say. docs/drive-test.md
// defines the outcomes.
namespace imslint::ims {

struct SessionRecord {
  std::string ue;
  std::string call_id;
  std::string cell;
  std::uint64_t message = 0;  // the first request, with its frame and time
  std::uint64_t frame = 0;
  Micros time = 0;
  std::string_view outcome;
  std::uint64_t status = 0;  // of the last final response; 0: none
};

// Outcomes: "accepted", "rejected", "abandoned", "no-response", "unfinished".
struct RegistrationRecord : SessionRecord {
  std::string_view kind;  // "initial", "refresh" or "deregistration"
  std::optional<Micros> delay;
};

// Outcomes: "answered", "dropped", "cancelled", "busy", "declined", "unanswered", "failed", "no-response",
// "unfinished".
struct CallRecord : SessionRecord {
  std::string_view direction;  // "mo" or "mt"
  std::string peer;
  std::optional<Micros> to_ringing;
  std::optional<Micros> to_answer;
  std::optional<Micros> duration;
  std::string_view released_by;  // "ue", "network" or empty
  std::string release_reason;
};

}  // namespace imslint::ims
