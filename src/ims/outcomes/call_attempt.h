#pragma once

#include "ims/context.h"
#include "ims/outcomes/call_story.h"

namespace imslint::ims {

// From an initial INVITE, through its retries, to the end of the call.
class CallAttempt {
 public:
  // Whether a message with its Call-ID is of this call, and not of its other end on the same address.
  bool has_side_of(const Observed& message) const;
  void observe(const Context& context);
  void on_repeat(const Envelope& envelope, const sip::Message& message);
  void note_access(std::string_view access);
  bool is_over() const;
  bool is_timed_out(Micros now) const { return story_.invite.is_timed_out(now); }
  // Completes the record.
  void conclude(const Path& path, Micros now);

  CallRecord record;

 private:
  void on_invite(const ObservedPtr& request);
  void on_invite_response(const ObservedPtr& response);
  void on_release(const ObservedPtr& request);
  void follow_refresh(const Context& context);
  void conclude_refused(const Path& path, Micros now);
  bool is_in_answered_dialog(const Observed& message) const;

  CallStory story_;
};

}  // namespace imslint::ims
