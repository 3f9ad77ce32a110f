#pragma once

#include "ims/observed.h"
#include "ims/outcomes/path.h"

namespace imslint::ims {

// 64*T1 (RFC 3261 17.1).
constexpr Micros kPatience = 32 * kSecond;

// Time may run backwards in a capture, and a log may have none.
std::optional<Micros> elapsed_since(Micros start, Micros now);

// A message that calls for another, and how often it was sent again.
struct Awaiting {
  ObservedPtr message;  // null: nothing is awaited
  std::uint32_t repeats = 0;
  std::uint64_t last_frame = 0;
  Micros last_time = 0;

  explicit operator bool() const { return message != nullptr; }
  std::uint64_t frame() const { return message ? message->envelope.frame : 0; }
  Micros age(Micros now) const { return elapsed_since(message->envelope.time, now).value_or(0); }
  // The last repeat comes a little before the transaction ends.
  bool is_timed_out(Micros now) const {
    return message && age(now) >= kPatience - (repeats > 0 ? kSecond : 0);
  }
  void on_repeat(const Envelope& envelope, const sip::Message& repeat);
  // ", though it was sent 7 times", or nothing.
  std::string repeats_text() const;
};

// The latest request of an attempt, with what has answered it. An attempt may take several, one after
// another.
class Exchange {
 public:
  void on_request(const ObservedPtr& request);
  // False if the response is for an earlier request.
  bool on_response(const ObservedPtr& response);
  void on_repeat(const Envelope& envelope, const sip::Message& message) {
    sent_.on_repeat(envelope, message);
  }

  const Awaiting& sent() const { return sent_; }
  const Observed& request() const { return *sent_.message; }
  const ObservedPtr& final_response() const { return final_; }
  int status() const { return final_ ? final_->message->status() : 0; }
  bool is_heard() const { return is_heard_; }
  // The final response is one that a client answers by sending the request again, changed.
  bool awaits_retry() const;
  // Neither the response nor the retry can still come.
  bool is_timed_out(Micros now) const;

  // For a final response that is no success.
  Cause refusal() const;
  // For a request without a final response: sets the outcome and the cause.
  void explain_silence(SessionRecord& record, const Path& path, Micros now) const;

 private:
  Awaiting sent_;
  ObservedPtr final_;
  bool is_heard_ = false;
};

// Sets the outcome "unfinished". `awaited` is, say, "the response".
void leave_unfinished(SessionRecord& record, bool has_loss, std::string_view awaited, std::uint64_t frame);

}  // namespace imslint::ims
