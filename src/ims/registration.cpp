#include "ims/registration.h"

#include <algorithm>

#include "base/text.h"
#include "ims/ports.h"
#include "sip/params.h"
#include "sip/uri.h"

namespace imslint::ims {

using sip::HeaderId;

namespace {

// The old SAs, the new ones and a temporary set can live at once (TS 33.203 7.4).
constexpr std::size_t kMaxAgreements = 3;
constexpr Micros kTimeToAnswer = 5 * kSecond;  // a later REGISTER is a new attempt

bool asks_for_emergency(const sip::Message& message) {
  const auto uri = sip::split_uri(message.first(HeaderId::contact).value);
  if (!uri) return false;
  const auto is_sos = [&](std::string_view name) {
    return iequals(sip::find_param(uri->params, name).value_or(""), "sos");
  };
  return sip::find_param(uri->params, "sos") || is_sos("reg-type") || is_sos("req-type");
}

std::optional<std::uint64_t> expiry_of(const sip::Message& message, const sip::Element& contact) {
  return parse_number(
      sip::find_param(contact.params, "expires").value_or(message.first(HeaderId::expires).text));
}

// The longest that a 200 grants to any binding.
Micros granted_time(const sip::Message& response) {
  std::uint64_t seconds = 0;
  for (const sip::Element& contact : response.elements(HeaderId::contact))
    seconds = std::max(seconds, expiry_of(response, contact).value_or(0));
  return static_cast<Micros>(std::min<std::uint64_t>(seconds, UINT32_MAX)) * kSecond;
}

// RFC 5626 4.1 and 4.2: a device, and one of its flows.
bool differ_in_contact(const sip::Message& a, const sip::Message& b, std::string_view parameter) {
  const auto of_a = sip::find_param(a.first(HeaderId::contact).params, parameter);
  const auto of_b = sip::find_param(b.first(HeaderId::contact).params, parameter);
  return of_a && of_b && !iequals(*of_a, *of_b);
}

}  // namespace

bool asks_to_end(const sip::Message& request) {
  return expiry_of(request, request.first(HeaderId::contact)) == 0U;
}

Registration::Registration(const sip::Message& message)
    : call_id_(message.call_id()),
      identity_(message.first(HeaderId::to).value),
      is_emergency_(asks_for_emergency(message)) {}

// Lines may share a Call-ID (RFC 3261 10.2), and a line may change it.
int Registration::fit(const Observed& observed, bool has_own_port) const {
  const sip::Message& message = *observed.message;
  const auto differs_in = [&](std::string_view parameter) {
    return last_ && message.is_request() && differ_in_contact(*last_->message, message, parameter);
  };
  if (differs_in("reg-id")) return 0;
  const bool same_identity = sip::same_identity(identity_, message.first(HeaderId::to).value) ||
                             sip::same_identity(identity_, message.first(HeaderId::from).value);
  if (message.call_id() == call_id_) {
    if (same_identity) return has_own_port ? 4 : 3;
    const bool answers_own_challenge = challenge_is_open_ && !credential(message, "response").empty();
    return answers_own_challenge || (observed.envelope.is_protected && !accepted_) ? 1 : 0;
  }
  const bool same_peer = !last_ || last_->network_end().address == observed.network_end().address;
  const bool same_kind = is_emergency_ == asks_for_emergency(message);
  return same_identity && same_kind && has_own_port && same_peer && !differs_in("+sip.instance") ? 2 : 0;
}

bool Registration::has_identity(std::string_view uri) const {
  const auto is_it = [&](const sip::Element& associated) {
    return sip::same_identity(associated.value, uri);
  };
  return sip::same_identity(identity_, uri) ||
         (accepted_ && std::ranges::any_of(accepted_->message->elements(HeaderId::p_associated_uri), is_it));
}

bool Registration::has_contact_in(const Observed& observed) const {
  const sip::Message& message = *observed.message;
  return last_ &&
         sip::same_uri(last_->message->first(HeaderId::contact).value,
                       observed.from_ue() ? message.first(HeaderId::contact).value : message.request_uri());
}

const Agreement* Registration::sas_of_open_challenge() const {
  const bool exists = challenge_is_open_ && !agreements_.empty() && agreements_.back().answer == challenge_;
  return exists ? &agreements_.back() : nullptr;
}

// RFC 3310 3.3 and 3.4, TS 24.229 5.1.1.5.3.
bool Registration::reports_auth_failure(const Observed& request) const {
  const sip::Message& message = *request.message;
  if (!credential(message, "auts").empty()) return true;
  if (security_ == Security::digest && challenge_) return false;
  const bool may_follow_challenge =
      challenge_is_open_ || !last_is_answered_ || (!last_ && message.cseq() > 1U);
  const bool uses_sas = request.envelope.synthetic
                            ? message.has(HeaderId::security_verify)
                            : request.envelope.is_protected || is_between_protected_ports(request);
  const Agreement* const offered = sas_of_open_challenge();
  const auto spi = request.envelope.is_protected
                       ? request.envelope.spi
                       : security_parameter(message, HeaderId::security_verify, "spi-s").value_or(0);
  const bool on_new_sas =
      uses_sas && (offered ? offered->has_spi(static_cast<std::uint32_t>(spi)) : initial_ && !accepted_);
  return may_follow_challenge && !on_new_sas && !credential(message, "nonce").empty() &&
         credential(message, "response").empty();
}

// One wrong header must not change the answer, or the message would be judged under the wrong conditions.
bool Registration::is_subsequent(const Observed& request, bool reports_failure) const {
  const sip::Message& message = *request.message;
  if (request.envelope.is_protected || (!request.envelope.synthetic && is_between_protected_ports(request)))
    return true;
  const bool verifies = message.has(HeaderId::security_verify);
  if (reports_failure) return verifies && (accepted_ || !initial_ || nonce_user_);
  if (security_ == Security::giba) return is_registered();
  // With SIP Digest nothing but its credentials marks an answer or a refresh, and they may be what is
  // missing.
  if (security_ == Security::digest && challenge_ && message.call_id() == call_id_) {
    const Micros now = request.envelope.time;
    if (challenge_is_open_ ? now - challenge_->envelope.time < kTimeToAnswer
                           : is_registered() && last_is_answered_ && now < lapses_at_) {
      return true;
    }
  }
  const int signs = static_cast<int>(verifies) + static_cast<int>(!credential(message, "nonce").empty()) +
                    static_cast<int>(!credential(message, "response").empty());
  return signs + static_cast<int>(challenge_is_open_) >= 2;
}

void Registration::on_register(Context& context, Security declared, const sip::Message* answer) {
  const ObservedPtr& request = context.current;
  const sip::Message& message = context.message();
  const bool reports_failure = reports_auth_failure(*request);
  const bool subsequent = is_subsequent(*request, reports_failure);
  const bool continues = subsequent || reports_failure || (message.call_id() == call_id_ && !accepted_);
  // The UE sets up no SAs for a challenge that it rejects, and goes on with those that it has.
  if (reports_failure && subsequent && sas_of_open_challenge()) agreements_.pop_back();
  follows_unseen_ |= !last_ && message.cseq() > 1U;
  if (!continues && !is_registered()) {
    Registration anew(message);
    // The retry after a 423 may have a new Call-ID.
    if (!accepted_) anew.too_brief_ = too_brief_;
    anew.follows_unseen_ = follows_unseen_ || !last_is_answered_;
    *this = std::move(anew);
  }
  // A capture may begin with a 401, which has no Contact to tell the kind of registration.
  if (!last_) is_emergency_ |= asks_for_emergency(message);
  if (!subsequent && !reports_failure) {
    security_ =
        message.has(HeaderId::security_client) ? Security::ipsec : security_started_by(*request, answer);
    sa_missing_ = challenge_is_open_ = false;
    initial_ = request;
  } else if (security_ == Security::unknown ||
             (!challenge_ && security_shown_by(*request) != Security::unknown)) {
    security_ = security_shown_by(*request);
  }
  if (declared != Security::unknown) security_ = declared;

  const std::string_view nonce = credential(message, "nonce");
  const bool new_nonce = !nonce_user_ || nonce != credential(*nonce_user_->message, "nonce");
  const bool challenge_is_lost = !last_is_answered_ && new_nonce && !nonce.empty();
  if (challenge_is_lost) {
    challenge_ = nullptr;
    if (subsequent) add_agreement({last_is_outdated_ ? nullptr : last_, nullptr});
  }
  has_gap_ |= !last_is_answered_ && !challenge_is_lost;
  if (subsequent && !challenge_ && agreements_.size() <= 1 && !request->envelope.is_protected) {
    sa_missing_ = !message.has(HeaderId::security_verify);
  }
  const bool answers_challenge = subsequent && !reports_failure && (challenge_is_open_ || challenge_is_lost);
  if (answers_challenge && !agreements_.empty()) {
    agreements_.back().learn(message, HeaderId::security_client);
    if (!agreements_.back().answer) agreements_.back().learn(message, HeaderId::security_verify);
  }

  describe(context);
  if (answers_challenge && !agreements_.empty()) {
    // A UE starts over with a new offer if the challenge, which the capture may lack, could set up no SAs.
    describe_sas(context, &agreements_.back(), false);
    context[Source::offer].unsure = context[Source::ue_ports].unsure = challenge_is_lost && sa_missing_;
  }
  context[Source::last_register] = {last_, last_is_outdated_};
  context[Source::nonce_user] = {new_nonce ? nullptr : nonce_user_, last_is_outdated_};
  context.set(Fact::subsequent, subsequent);
  context.set(Fact::answers_challenge, answers_challenge);
  context.set(Fact::reports_auth_failure, reports_failure);
  context.set(Fact::fresh_nonce, answers_challenge && new_nonce);

  call_id_ = message.call_id();
  last_ = request;
  if (!nonce.empty() && subsequent) nonce_user_ = request;
  last_is_answered_ = last_is_outdated_ = challenge_is_open_ = false;
}

void Registration::on_response(Context& context) {
  const ObservedPtr& response = context.current;
  const sip::Message& message = context.message();
  const ObservedPtr& request = context[Source::request].message;
  if (!request) on_unseen_register(*response);
  if (security_ == Security::unknown &&
      (message.has(HeaderId::security_server) || message.has(HeaderId::www_authenticate))) {
    security_ = security_started_by(*response, &message);
  }
  describe(context);
  last_is_outdated_ |= !request;
  if (message.status() < 200) return;
  last_is_answered_ = true;
  challenge_is_open_ = message.status() == 401;
  if (message.status() == 401) on_challenge(response, request);
  if (message.status() == 423) too_brief_ = response;
  if (message.status() != 401) lapses_at_ = response->envelope.time + granted_time(message);
  if (message.status() / 100 != 2) return;
  if (request && asks_to_end(*request->message)) {
    ended_at_ = response->envelope.time;
  } else if (!request || request->message->has(HeaderId::contact)) {
    ended_at_.reset();
    accepted_request_ = request;
    accepted_ = response;
    // A network that asks for no authentication sets up no SAs.
    sa_missing_ |= initial_ && request == initial_;
  }
}

// An attempt that has ended without SAs may have been followed by one with another mechanism.
void Registration::on_unseen_register(const Observed& response) {
  if (response.envelope.is_protected || challenge_is_open_ || is_registered() || !last_) return;
  if (is_between_protected_ports(response) && !has_ended()) return;
  security_ = Security::unknown;
  initial_ = nullptr;
  agreements_.clear();
}

void Registration::on_challenge(const ObservedPtr& challenge, const ObservedPtr& request) {
  challenge_ = challenge;
  if (can_set_up_sas(*challenge->message)) {
    add_agreement({request, challenge});
    sa_missing_ = false;
  } else if (!challenge->envelope.is_protected) {
    agreements_.clear();
    sa_missing_ = true;
  }
}

void Registration::add_agreement(Agreement agreement) {
  if (agreements_.size() == kMaxAgreements) agreements_.erase(agreements_.begin());
  agreements_.push_back(std::move(agreement));
}

void Registration::on_other(Context& context) {
  describe(context);
  const sip::Message& message = context.message();
  if (message.method() == "NOTIFY" && message.lists(HeaderId::event, "reg") && !message.body().empty()) {
    reginfo_ = context.current;
  }
}

void Registration::describe(Context& context) const {
  context[Source::last_register] = accepted_request_ && last_is_answered_
                                       ? Evidence{accepted_request_}
                                       : Evidence{last_, last_is_outdated_ || accepted_};
  context[Source::initial_register] = {initial_};
  context[Source::registration] = {accepted_, !last_is_answered_};
  context[Source::challenge] = {challenge_};
  context[Source::too_brief] = {too_brief_};
  context[Source::reginfo] = {reginfo_};
  context[Source::binding] = context[Source::last_register];
  const Observed& message = *context.current;
  const Agreement* agreement = agreement_for(message);
  describe_sas(context, agreement,
               agreement && message.envelope.is_protected && !agreement->has_spi(message.envelope.spi) &&
                   !last_is_answered_);
  context.set(Fact::registered, is_registered());
  context.set(Fact::emergency_registration, is_emergency_);
  context.set(Fact::registration_unseen, !initial_ || has_gap_);
  context.set(Fact::follows_unseen_register, follows_unseen_);
  if (!sa_missing_ || security_ != Security::ipsec) return;
  context.set(Fact::sa_missing);
  if (message.envelope.is_protected || !(challenge_ || (initial_ && accepted_request_ == initial_))) return;
  context.set(Fact::without_sas);
  context.set(Fact::sas_unoffered, initial_ && !initial_->message->has(HeaderId::security_client));
}

void Registration::describe_sas(Context& context, const Agreement* agreement, bool unsure) const {
  if (agreement) {
    context[Source::ue_ports] = context[Source::offer] = {agreement->offer, unsure};
    context[Source::network_ports] = context[Source::agreement] = {agreement->answer, unsure};
  }
  // Every REGISTER repeats the server port, which lasts as long as the registration (TS 33.203 7.4).
  if (!context[Source::ue_ports].message && accepted_request_ &&
      accepted_request_->message->has(HeaderId::security_client)) {
    context[Source::ue_ports] = {accepted_request_};
  }
}

const Agreement* Registration::agreement_for(const Observed& message) const {
  if (agreements_.size() < 2) return agreements_.empty() ? nullptr : &agreements_.back();
  for (auto agreement = agreements_.rbegin(); agreement != agreements_.rend(); ++agreement) {
    if (message.envelope.is_protected ? agreement->has_spi(message.envelope.spi)
                                      : agreement->has_ports(message)) {
      return &*agreement;
    }
  }
  // New SAs come into use with the 200 that accepts them.
  const ObservedPtr& newest = agreements_.back().answer;
  const bool is_temporary = newest && accepted_ && accepted_->id < newest->id;
  return &agreements_[agreements_.size() - (is_temporary ? 2 : 1)];
}

bool Registration::carries(const Observed& message) const {
  if (message.envelope.is_protected) {
    return std::any_of(agreements_.begin(), agreements_.end(),
                       [&](const Agreement& sas) { return sas.has_spi(message.envelope.spi); });
  }
  return is_between_protected_ports(message);
}

bool Registration::is_between_protected_ports(const Observed& message) const {
  return std::any_of(agreements_.begin(), agreements_.end(),
                     [&](const Agreement& sas) { return sas.has_ports(message); });
}

bool Registration::knows_protected_ports() const {
  return !agreements_.empty() && agreements_.back().knows_ports();
}

}  // namespace imslint::ims
