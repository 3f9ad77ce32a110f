#pragma once

#include <string>
#include <vector>

#include "ims/context.h"

namespace imslint::ims {

struct Losses;

// What a UE's requests to a conference depend on, across their Call-IDs (TS 24.147 5.3.1).
class ConferenceHistory {
 public:
  // Adds to the context, and then learns from its message.
  void observe(Context& context, const Losses& losses);

 private:
  static constexpr std::size_t kMaxKnownFoci = 32;

  bool knows_focus(std::string_view uri) const;

  ObservedPtr focus_;
  std::vector<std::string> known_foci_;  // URIs, the newest last
  ObservedPtr refusal_;
  bool misses_focus_ = false;   // the capture lacks the answer to an INVITE
  bool awaits_answer_ = false;  // to a SUBSCRIBE outside the dialog
};

}  // namespace imslint::ims
