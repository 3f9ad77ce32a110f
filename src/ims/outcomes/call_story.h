#pragma once

#include "ims/description.h"
#include "ims/outcomes/exchange.h"

namespace imslint::ims {

// Those events of a call from which its cause is told.
struct CallStory {
  Exchange invite;
  bool has_rung = false;
  Awaiting reliable;                               // a provisional response without its PRACK
  Description caller_sdp, callee_sdp, agreed_sdp;  // the last of each side, and the last answer
  Awaiting answer;                                 // the 2xx
  std::uint64_t ack_frame = 0;
  std::uint32_t repeats_before_ack = 0;
  bool goes_on_after_answer = false;     // the caller has sent a later request
  ObservedPtr timer;                     // the last 2xx, if it has Session-Expires
  Awaiting refresh;                      // a re-INVITE or UPDATE without a final response
  std::uint64_t refresh_refused_at = 0;  // by a 408 or 481
  ObservedPtr release;                   // the CANCEL or BYE

  Sender caller() const { return invite.request().sender(); }
  Sender callee() const { return peer_of(caller()); }
};

// Why a call that was not answered failed, if the story shows more than who refused or cancelled it.
std::optional<Cause> set_up_failure(const CallStory& story, const Path& path, Micros now);

// Why an answered call was dropped, or nothing if it was not.
std::optional<Cause> cause_of_drop(const CallStory& story, const Path& path, Micros now);

// The first speech codec of the last answer.
std::string agreed_codec(const CallStory& story);

// " The codecs offered were AMR-WB, AMR.", or nothing.
std::string offered_codecs_text(const CallStory& story);

}  // namespace imslint::ims
