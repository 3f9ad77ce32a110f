#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "base/media_counts.h"
#include "base/notice.h"
#include "base/time.h"

namespace imslint {

struct EspCounts {
  std::uint64_t packets = 0;    // every copy counts
  std::uint64_t decrypted = 0;  // NULL encryption included
  std::uint64_t no_key = 0;
  std::uint64_t bad_icv = 0;
  std::uint64_t verified = 0;  // decrypted, and the integrity check was run and held
};

struct SipCounts {
  std::uint64_t messages = 0;  // on all legs, with copies and retransmissions
  std::uint64_t folded = 0;    // copies and retransmissions
  std::uint64_t gm = 0;
  std::uint64_t other_legs = 0;
};

// What reading one capture showed, apart from its messages.
struct CaptureSummary {
  std::string file;
  std::uint64_t frames = 0;
  Micros end = 0;  // the time of the last frame
  EspCounts esp;
  SipCounts sip;
  std::vector<MediaPort> media;                    // empty if no announced port has had RTP
  std::map<std::string, std::uint64_t> undecoded;  // frames that nothing could decode, by reason
  std::vector<Notice> notices;
  // Why a pass cannot be trusted (exit 3), each a sentence that says what to do about it.
  std::vector<std::string> incomplete;
  // Why the file could not be read (exit 2).
  std::string error;
};

}  // namespace imslint
