#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/envelope.h"

// How registrations, calls and short messages went for the subscriber, whatever the rules say.
// docs/drive-test.md defines the outcomes, and docs/causes.md the causes.
namespace imslint::ims {

struct Cause {
  std::string_view kind;  // empty: there is none
  Sender side = Sender::unknown;
  std::string text;
  std::vector<std::uint64_t> frames;
};

struct SessionRecord {
  std::string ue;
  std::string call_id;
  std::string cell;
  std::uint64_t message = 0;  // the first request, with its frame and time
  std::uint64_t frame = 0;
  Micros time = 0;
  std::string_view outcome;
  std::uint64_t status = 0;  // of the last final response; 0: none
  Cause cause;
};

struct RegistrationRecord : SessionRecord {
  std::string_view kind;  // "initial", "refresh" or "deregistration"
  std::optional<Micros> delay;
};

struct CallRecord : SessionRecord {
  std::string_view direction;  // "mo" or "mt"
  std::string peer;
  std::optional<Micros> to_ringing;
  std::optional<Micros> to_answer;
  std::optional<Micros> duration;
  std::string_view released_by;  // "ue", "network" or empty
  std::string release_reason;
  std::vector<std::string> access;
  std::string codec;
};

struct ShortMessageRecord : SessionRecord {
  std::string_view direction;
  std::uint64_t rp_cause = 0;
  std::optional<Micros> delay;  // until its RP-ACK or RP-ERROR
};

class OutcomeListener {
 public:
  virtual void on_outcome(const RegistrationRecord& registration) = 0;
  virtual void on_outcome(const CallRecord& call) = 0;
  virtual void on_outcome(const ShortMessageRecord& message) = 0;

 protected:
  ~OutcomeListener() = default;
};

constexpr std::string_view side_name(Sender side) {
  return side == Sender::ue ? "ue" : side == Sender::network ? "network" : "unknown";
}

}  // namespace imslint::ims
