// Why a call was not answered.
#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "body/sdp_cache.h"
#include "body/sdp_preconditions.h"
#include "ims/outcomes/call_story.h"
#include "ims/outcomes/release_reason.h"
#include "ims/outcomes/wording.h"

namespace imslint::ims {
namespace {

// A PRACK is due at once; by then it has been sent even with a T1 of 2 s.
constexpr Micros kTimeToPrack = 4 * kSecond;
// A caller who hangs up sooner may simply have changed their mind.
constexpr Micros kTimeToReserve = 6 * kSecond;
constexpr std::size_t kMaxListedCodecs = 12;

std::vector<std::string> speech_codecs(const Description& description) {
  std::vector<std::string> names;
  if (description.text.empty()) return names;
  const auto sdp = body::read_sdp(description.text);
  for (const body::SdpStream& stream : sdp->streams()) {
    if (!iequals(stream.type, "audio") || !stream.is_active()) continue;
    for (const body::SdpCodec& codec : stream.codecs) {
      const auto is_same = [&](std::string_view name) { return iequals(name, codec.name); };
      if (codec.is_listed && !is_same("") && !is_same("telephone-event") && !is_same("CN") &&
          names.size() < kMaxListedCodecs && std::ranges::none_of(names, is_same))
        names.emplace_back(codec.name);
    }
  }
  return names;
}

std::string listed(const std::vector<std::string>& names) {
  std::string text;
  for (const std::string& name : names) text.append(text.empty() ? "" : ", ").append(name);
  return text;
}

std::uint64_t frame_of(const ObservedPtr& message) {
  return message ? message->envelope.frame : 0;
}

class SetUp {
 public:
  SetUp(const CallStory& story, const Path& path, Micros now)
      : story_(story),
        path_(path),
        end_(story.release ? story.release : story.invite.final_response()),
        time_(end_ ? end_->envelope.time : now) {}

  std::optional<Cause> failure() const {
    auto cause = missing_prack();
    if (!cause && end_) cause = no_common_codec();
    if (!cause && end_) cause = unmet_precondition();
    if (!cause && story_.release && !story_.has_rung && is_abnormal_release(*end_->message))
      cause = {"released", end_->sender(), "The call failed before it rang."};
    if (!cause || !end_) return cause;
    cause->text +=
        fmt::format(" The {} ended it with {}.", party(end_->sender()), with_its_reasons(*end_->message));
    cause->frames.push_back(end_->envelope.frame);
    cause->frames = frames_of(std::move(cause->frames));
    return cause;
  }

 private:
  // RFC 3262 3.
  std::optional<Cause> missing_prack() const {
    const Awaiting& reliable = story_.reliable;
    if (!reliable) return std::nullopt;
    const bool is_overdue = end_ ? reliable.age(time_) >= kTimeToPrack : reliable.is_timed_out(time_);
    const bool is_shown =
        reliable.repeats >= 2 || (end_ && !path_.has_loss_since(reliable.frame(), story_.caller()));
    if (!is_overdue || !is_shown) return std::nullopt;
    return Cause{"no-prack", story_.caller(),
                 fmt::format("The {} sent no PRACK for the reliable {}{}.", party(story_.caller()),
                             reliable.message->message->status(), reliable.repeats_text()),
                 frames_of({reliable.frame(), reliable.last_frame})};
  }

  std::optional<Cause> no_common_codec() const {
    const sip::Message& end = *end_->message;
    const bool is_refusal = end.status() == 488 || end.status() == 606;
    const Description other = is_refusal && description_of(end_) ? description_of(end_) : story_.callee_sdp;
    const std::vector<std::string> callers = speech_codecs(story_.caller_sdp);
    const std::vector<std::string> callees = speech_codecs(other);
    const bool are_apart =
        !callers.empty() && !other.text.empty() &&
        std::ranges::find_first_of(callers, callees, [](std::string_view a, std::string_view b) {
          return iequals(a, b);
        }) == callers.end();
    // RFC 3261 20.43.
    const std::string_view warning = end.first(sip::HeaderId::warning).text;
    const bool says_so = reason_mentions(end, "codec") ||
                         (is_refusal && (warning.starts_with("304") || warning.starts_with("305")));
    if (!are_apart && !says_so) return std::nullopt;
    std::string text = "The two sides have no codec in common." + offered_codecs_text(story_);
    if (!callees.empty()) text += fmt::format(" The {} has {}.", party(story_.callee()), listed(callees));
    return Cause{"no-common-codec",
                 story_.callee(),
                 text,
                 {frame_of(story_.caller_sdp.message), frame_of(other.message)}};
  }

  // RFC 3312 8.
  std::optional<Cause> unmet_precondition() const {
    const sip::Message& end = *end_->message;
    const bool says_so = end.status() == 580 || has_reason(end, "SIP", 580) ||
                         (end.status() != 420 && end.status() != 421 && reason_mentions(end, "precondition"));
    const body::Sdp caller(story_.caller_sdp.text);
    const body::Sdp callee(story_.callee_sdp.text);
    const bool caller_lacks = body::lacks_resources(caller, callee);
    const bool callee_lacks = body::lacks_resources(callee, caller);
    const ObservedPtr& answer = story_.callee_sdp.message;
    // The callee need not say that its resources have come, but it would then ring.
    const bool has_waited = !story_.has_rung && answer &&
                            !path_.has_loss_since(frame_of(answer), story_.caller()) &&
                            time_between(answer->envelope.time, time_) >= kTimeToReserve;
    const bool is_time_out =
        story_.release || end.status() == 408 || end.status() == 500 || end.status() == 504;
    if (!says_so && !(has_waited && is_time_out && (caller_lacks || callee_lacks))) return std::nullopt;
    const bool ue_lacks = story_.caller() == Sender::ue ? caller_lacks : callee_lacks;
    const bool far_end_lacks = story_.caller() == Sender::ue ? callee_lacks : caller_lacks;
    // Where both lack them, or the callee has not spoken, the one that gave up knows why.
    const Sender side = !answer || !(ue_lacks || far_end_lacks) || (ue_lacks && far_end_lacks && says_so)
                            ? end_->sender()
                        : caller_lacks ? story_.caller()
                                       : story_.callee();
    const std::string_view whose =
        !answer || !(ue_lacks || far_end_lacks) ? "The preconditions were never met."
        : !far_end_lacks ? "The UE's precondition was never met: it did not report its resources as reserved."
        : !ue_lacks ? "The far end's precondition was never met: it did not report its resources as reserved."
                    : "The preconditions were never met: neither the UE nor the far end reported its "
                      "resources as reserved.";
    return Cause{
        "precondition", side, std::string(whose), {frame_of(story_.caller_sdp.message), frame_of(answer)}};
  }

  const CallStory& story_;
  const Path& path_;
  const ObservedPtr& end_;  // the CANCEL or the refusal, or null
  Micros time_;
};

}  // namespace

std::optional<Cause> set_up_failure(const CallStory& story, const Path& path, Micros now) {
  return SetUp(story, path, now).failure();
}

std::string agreed_codec(const CallStory& story) {
  const std::vector<std::string> names = speech_codecs(story.agreed_sdp);
  return names.empty() ? "" : names.front();
}

std::string offered_codecs_text(const CallStory& story) {
  const std::vector<std::string> names = speech_codecs(story.caller_sdp);
  return names.empty() ? "" : fmt::format(" The codecs offered were {}.", listed(names));
}

}  // namespace imslint::ims
