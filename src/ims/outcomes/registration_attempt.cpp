#include "ims/outcomes/registration_attempt.h"

#include <fmt/core.h>

#include "base/text.h"
#include "ims/digest_check.h"
#include "ims/outcomes/wording.h"
#include "ims/registration.h"
#include "ims/security.h"

namespace imslint::ims {
namespace {

using sip::HeaderId;

constexpr std::size_t kMaxListedFailures = 8;

bool shares_algorithms(const sip::Message& offer, const sip::Message& challenge) {
  for (const sip::Element& client : offer.elements(HeaderId::security_client)) {
    for (const sip::Element& server : challenge.elements(HeaderId::security_server)) {
      if (names_same_algorithms(client, server)) return true;
    }
  }
  return false;
}

// What keeps a UE that has offered SAs from setting them up (TS 24.229 5.1.1.5.1), or nothing.
std::string_view flaw_of_challenge(const sip::Message& offer, const sip::Message& challenge) {
  if (!challenge.has(HeaderId::www_authenticate)) return "has no WWW-Authenticate";
  if (!offer.has(HeaderId::security_client) ||
      !icontains(challenge.first(HeaderId::www_authenticate).text, "AKAv"))
    return {};
  if (!challenge.has(HeaderId::security_server)) return "has no Security-Server";
  if (!can_set_up_sas(challenge))
    return "has a Security-Server from which no security associations can be made";
  return shares_algorithms(offer, challenge) ? "" : "has none of the algorithms that the UE offered";
}

}  // namespace

bool RegistrationAttempt::is_ended_by(const Observed& request, const Path& path) const {
  const bool has_nonce = !credential(*request.message, "nonce").empty();
  // A late answer to a challenge still answers it.
  if ((is_timed_out(request.envelope.time) &&
       !(has_nonce && exchange_.status() == 401 && !answers_challenge())) ||
      asks_to_end(*request.message) != (record.kind == "deregistration"))
    return true;
  const bool starts_again = challenge_frame_ != 0 && !has_nonce;
  return starts_again && (!exchange_.final_response() || path.obstacle_since(challenge_frame_, Sender::ue));
}

void RegistrationAttempt::observe(const Context& context) {
  const sip::Message& message = context.message();
  const std::uint64_t frame = context.current->envelope.frame;
  if (!message.is_request()) {
    if (!exchange_.on_response(context.current) || message.status() < 200) return;
    record.status = static_cast<std::uint64_t>(message.status());
    if (message.status() == 401) challenge_frame_ = frame;
    return;
  }
  exchange_.on_request(context.current);
  const bool resynchronises = !credential(message, "auts").empty();
  if (resynchronises || context.is(Fact::reports_auth_failure)) {
    auto& failures = resynchronises ? resynchronisations_ : rejections_;
    if (failures.size() < kMaxListedFailures) failures.push_back(frame);
  } else if (answers_challenge()) {
    resynchronisations_.clear();
    rejections_.clear();
  }
}

bool RegistrationAttempt::answers_challenge() const {
  return challenge_frame_ != 0 && !credential(*exchange_.request().message, "response").empty();
}

void RegistrationAttempt::conclude(const Path& path, Micros now, bool is_replaced,
                                   const ipsec::Secrets* secrets) {
  const int status = exchange_.status();
  if (status / 100 == 2) {
    record.outcome = "accepted";
    record.delay = elapsed_since(record.time, exchange_.final_response()->envelope.time);
  } else if (is_over()) {
    record.outcome = "rejected";
    record.cause = explain_refusal(secrets);
  } else if (status != 0) {
    explain_open_challenge(path, is_replaced || is_timed_out(now), secrets);
  } else {
    exchange_.explain_silence(record, path, is_replaced ? now + kPatience : now);
    if (const auto failure = authentication_failure()) {
      record.cause = *failure;
    } else if (record.cause.kind == "no-response" && answers_challenge() &&
               exchange_.request().message->has(HeaderId::security_verify)) {
      record.cause.kind = "protected-unanswered";
      record.cause.text = fmt::format(
          "The protected REGISTER got no response{}. The two sides may differ on the keys, "
          "algorithms or ports, or the path may drop ESP.",
          exchange_.sent().repeats_text());
      record.cause.frames =
          frames_of({challenge_frame_, exchange_.sent().frame(), exchange_.sent().last_frame});
    }
  }
}

// TS 24.229 5.1.1.5.3.
std::optional<Cause> RegistrationAttempt::authentication_failure() const {
  if (resynchronisations_.empty() && rejections_.empty()) return std::nullopt;
  Cause cause;
  if (!rejections_.empty() &&
      (resynchronisations_.empty() || rejections_.back() > resynchronisations_.back())) {
    cause = {"challenge-rejected", Sender::ue,
             "The UE rejected the challenge, as it does when the MAC is wrong: the SIM and the HSS may hold "
             "different keys.",
             rejections_};
  } else if (resynchronisations_.size() == 1) {
    cause = {"sqn-resync", Sender::network,
             "The UE asked to resynchronise its sequence number (auts), and no challenge that it accepted "
             "followed.",
             resynchronisations_};
  } else {
    cause = {"sqn-loop", Sender::network,
             "The UE asked again and again to resynchronise its sequence number (auts), so the HSS does not "
             "take up the SQN of the SIM.",
             resynchronisations_};
  }
  if (is_over())
    cause.text +=
        fmt::format(" The network answered {}.", with_its_reasons(*exchange_.final_response()->message));
  if (exchange_.final_response()) cause.frames.push_back(exchange_.final_response()->envelope.frame);
  return cause;
}

Cause RegistrationAttempt::explain_refusal(const ipsec::Secrets* secrets) const {
  if (auto failure = authentication_failure()) return std::move(*failure);
  Cause cause = exchange_.refusal();
  const int status = exchange_.status();
  const auto verifies = answers_challenge() && (status == 401 || status == 403)
                            ? digest_verifies(exchange_.request(), secrets)
                            : std::nullopt;
  if (!verifies) return cause;
  cause.kind = *verifies ? "valid-response-refused" : "wrong-response";
  cause.side = *verifies ? Sender::network : Sender::ue;
  cause.text.insert(0, *verifies
                           ? "The UE's response to the challenge verifies. "
                           : "The UE's response to the challenge does not follow from the known secret. ");
  return cause;
}

void RegistrationAttempt::explain_open_challenge(const Path& path, bool is_given_up,
                                                 const ipsec::Secrets* secrets) {
  const Observed& response = *exchange_.final_response();
  const std::uint64_t frame = response.envelope.frame;
  if (auto obstacle = path.obstacle_since(frame, Sender::ue)) {
    record.outcome = "no-response";
    record.cause = std::move(*obstacle);
    record.cause.text.insert(0, fmt::format("The UE followed up the {}. ", exchange_.status()));
    record.cause.frames.push_back(frame);
    record.cause.frames = frames_of(std::move(record.cause.frames));
    return;
  }
  const bool has_loss = path.has_loss_since(frame, Sender::ue);
  if (has_loss) return leave_unfinished(record, true, "the next REGISTER", frame);
  const std::string_view flaw =
      exchange_.status() == 401 ? flaw_of_challenge(*exchange_.request().message, *response.message) : "";
  record.outcome = is_given_up ? "abandoned" : "unfinished";
  if (auto failure = authentication_failure()) {
    record.cause = std::move(*failure);
  } else if (!flaw.empty()) {
    record.cause = {"challenge-unusable", Sender::network,
                    fmt::format("The UE cannot answer the 401, which {}.", flaw),
                    frames_of({exchange_.sent().frame(), frame})};
  } else if (!is_given_up) {
    leave_unfinished(record, false, "the next REGISTER", frame);
  } else if (exchange_.status() != 401 || answers_challenge()) {
    record.cause = explain_refusal(secrets);
  } else {
    record.cause = {"challenge-ignored",
                    Sender::ue,
                    "The UE did not answer the 401, and the trace does not show why.",
                    {frame}};
  }
}

}  // namespace imslint::ims
