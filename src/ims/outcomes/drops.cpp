// Why an answered call ended before either user ended it.
#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "ims/conduct/refresh_duties.h"
#include "ims/outcomes/call_story.h"
#include "ims/outcomes/release_reason.h"
#include "ims/outcomes/wording.h"
#include "sip/params.h"

namespace imslint::ims {
namespace {

// For the way through the network, and for timers that count whole seconds.
constexpr Micros kDropSlack = 2 * kSecond;

// RFC 3261 13.3.1.4: the callee repeats its 2xx for 64*T1, and then sends a BYE.
std::optional<Cause> missing_ack(const CallStory& story, const Path& path, Micros end) {
  const Awaiting& answer = story.answer;
  const bool callee_gave_up = story.release && story.release->sender() == story.callee();
  if (story.goes_on_after_answer || (story.release && !callee_gave_up)) return std::nullopt;
  const bool says_so = callee_gave_up && (has_reason(*story.release->message, "RELEASE_CAUSE", 4) ||
                                          reason_mentions(*story.release->message, "no ACK"));
  const bool has_waited = answer.age(end) >= kPatience - kDropSlack;
  const bool is_repeated = answer.repeats >= story.repeats_before_ack + 2;
  const std::vector<std::uint64_t> frames = {answer.frame(), answer.last_frame, story.ack_frame};
  if (story.ack_frame != 0) {
    if (!says_so && !(is_repeated && has_waited && callee_gave_up)) return std::nullopt;
    return Cause{"no-ack", Sender::network,
                 fmt::format("The ACK is in the trace, but the callee never took it for that of its 200{}.",
                             answer.repeats_text()),
                 frames};
  }
  const bool ends_on_time = callee_gave_up && answer.age(end) <= kPatience + kDropSlack &&
                            !path.has_loss_since(answer.frame(), story.caller());
  const bool is_repeated_to_the_end =
      is_repeated && (callee_gave_up || answer.age(answer.last_time) >= kPatience / 2);
  if (!says_so && !(has_waited && (is_repeated_to_the_end || ends_on_time))) return std::nullopt;
  return Cause{"no-ack", story.caller(),
               fmt::format("The {} sent no ACK for the 200{}.", party(story.caller()), answer.repeats_text()),
               frames};
}

// RFC 4028 10.
std::optional<Cause> session_timer(const CallStory& story, const Path& path) {
  const Observed& bye = *story.release;
  const bool says_so =
      reason_mentions(*bye.message, "session timer") || reason_mentions(*bye.message, "session expir");
  const sip::Element timer =
      story.timer ? story.timer->message->first(sip::HeaderId::session_expires) : sip::Element{};
  const auto interval = parse_seconds(timer.value);
  if (!interval) {
    if (!says_so) return std::nullopt;
    return Cause{"session-timer", Sender::unknown, "The session timer ran out.", {}};
  }
  const Awaiting& refresh = story.refresh;
  if (refresh && (story.refresh_refused_at != 0 || refresh.is_timed_out(bye.envelope.time))) {
    const Sender peer = peer_of(refresh.message->sender());
    return Cause{"session-timer",
                 peer,
                 fmt::format("The {} did not accept the {} that would have refreshed the session{}.",
                             party(peer), refresh.message->message->method(), refresh.repeats_text()),
                 {refresh.frame(), story.refresh_refused_at}};
  }
  const bool server_refreshes = iequals(sip::find_param(timer.params, "refresher").value_or(""), "uas");
  const Sender refresher = server_refreshes ? story.timer->sender() : peer_of(story.timer->sender());
  const Micros age = elapsed_since(story.timer->envelope.time, bye.envelope.time).value_or(0);
  const Micros earliest =
      bye.sender() == refresher ? *interval : *interval - std::min(kPatience, *interval / 3);
  const bool is_users_wish = bye.message->has(sip::HeaderId::reason) && !is_abnormal_release(*bye.message);
  const bool is_on_time = age >= earliest - kDropSlack && age <= *interval + kDropSlack &&
                          !path.has_loss_since(story.timer->envelope.frame, refresher);
  if (!says_so && (!is_on_time || is_users_wish)) return std::nullopt;
  return Cause{"session-timer",
               refresher,
               fmt::format("The session timer of {} s ran out, as the {} sent no refresh.",
                           *interval / kSecond, party(refresher)),
               {story.timer->envelope.frame}};
}

std::optional<Cause> stated_reason(const sip::Message& bye, Sender sender) {
  if (has_reason(bye, "RELEASE_CAUSE", 2) || reason_mentions(bye, "RTP"))
    return Cause{"no-media", Sender::unknown, "Media stopped arriving.", {}};
  if (is_abnormal_release(bye)) return Cause{"released", sender, "The call was cut off.", {}};
  return std::nullopt;
}

}  // namespace

std::optional<Cause> cause_of_drop(const CallStory& story, const Path& path, Micros now) {
  const ObservedPtr& bye = story.release;
  auto cause = missing_ack(story, path, bye ? bye->envelope.time : now);
  if (!cause && bye) cause = session_timer(story, path);
  if (!cause && bye) cause = stated_reason(*bye->message, bye->sender());
  if (!cause) return cause;
  if (bye) {
    cause->text += fmt::format(" The {} sent a {}.", party(bye->sender()), with_its_reasons(*bye->message));
    cause->frames.push_back(bye->envelope.frame);
  }
  cause->frames = frames_of(std::move(cause->frames));
  return cause;
}

}  // namespace imslint::ims
