#include "ims/ue.h"

#include <algorithm>

#include "base/text.h"
#include "sip/element.h"
#include "sip/uri.h"

namespace imslint::ims {

using sip::HeaderId;

namespace {

// The last NOTIFY and its answer follow a de-registration.
constexpr Micros kTimeKeptAfterDeregistration = 32 * kSecond;

sip::HostPort sent_by_of(const sip::Message& message) {
  return sip::split_host_port(sip::split_via(message.first(HeaderId::via).value).sent_by);
}

bool names_emergency_service(const sip::Message& invite) {
  return istarts_with(invite.request_uri(), "urn:service:sos") ||
         istarts_with(invite.first(HeaderId::to).value, "urn:service:sos");
}

}  // namespace

Ue::Ue(std::size_t number, const Address& address, Security declared)
    : index_(number),
      address_(address),
      name_(address.empty() ? "log" : address.to_string()),
      host_(address.to_host()),
      declared_(declared) {}

void Ue::observe(Context& context, Call& call, const sip::Message* answer) {
  const Observed& observed = *context.current;
  const sip::Message& message = context.message();
  context.ue_host = host_;
  std::erase_if(registrations_, [&](const Registration& registration) {
    const bool is_over = registration.ended_before(observed.envelope.time - kTimeKeptAfterDeregistration);
    context.starts_afresh |= is_over;
    return is_over;
  });

  Registration* registration = nullptr;
  if (context.method == "REGISTER") {
    registration = &registration_of_register(context);
    if (message.is_request()) {
      registration->on_register(context, declared_, answer);
    } else {
      registration->on_response(context);
    }
  } else {
    if (context.current == call.origin() && context.method == "INVITE") classify_call(observed, call);
    if (!call.is_unregistered) registration = registration_of(observed, call.is_emergency);
    if (registration) registration->on_other(context);
    context.set(Fact::emergency, call.is_emergency);
    context.set(Fact::unregistered, call.is_unregistered);
    describe_proxy_authentication(context);
  }
  context.set(Fact::registration_unseen, !registration);
  if (message.method() == "MESSAGE") sms_.observe(context);
  learn_about_device(context);
  context.set(Fact::behind_nat, !has_named_own_address_ && !observed.envelope.is_protected);
  describe_security(context, registration);
}

bool Ue::opens_dialog(const Observed& request) const {
  const sip::Message& message = *request.message;
  if (message.method() != "INVITE" && message.method() != "SUBSCRIBE") return false;
  const bool seen_from_start = !registrations_.empty() && registrations_.back().is_seen_from_start();
  if (!request.from_ue()) return seen_from_start && message.has(HeaderId::p_called_party_id);
  return (seen_from_start || message.cseq() == 1U) &&
         sip::same_uri(message.request_uri(), message.first(HeaderId::to).value);
}

Registration& Ue::registration_of_register(Context& context) {
  const ObservedPtr& request = context[Source::request].message;
  const sip::Message& message = request ? *request->message : context.message();
  const auto find = [&](auto fits) {
    return std::find_if(registrations_.begin(), registrations_.end(), fits);
  };
  auto found = find([&](const Registration& known) { return known.has_call_id(message.call_id()); });
  if (found == registrations_.end())
    found = find([&](const Registration& known) { return known.is_for_same_binding(message); });
  if (found != registrations_.end()) {
    std::rotate(found, found + 1, registrations_.end());
    return registrations_.back();
  }
  if (registrations_.size() == kMaxRegistrations) registrations_.erase(registrations_.begin());
  Registration& added = registrations_.emplace_back(message);
  context.starts_afresh |= registrations_.size() > 1 && !added.is_emergency();
  return added;
}

Registration* Ue::registration_of(const Observed& message, bool emergency) {
  if (registrations_.empty()) return nullptr;
  const auto rank = [&](const Registration& registration) {
    return std::tuple(registration.carries(message), registration.is_emergency() == emergency,
                      !registration.has_ended());
  };
  Registration& best = *std::max_element(registrations_.rbegin(), registrations_.rend(),
                                         [&](const auto& a, const auto& b) { return rank(a) < rank(b); });
  // The ordinary registration may have come before the capture.
  return best.is_emergency() && !emergency && !best.carries(message) ? nullptr : &best;
}

// TS 24.229 5.1.6.8.
void Ue::classify_call(const Observed& invite, Call& call) {
  if (!invite.from_ue()) return;
  const sip::Message& message = *invite.message;
  const Registration* registration = registration_of(invite, false);
  call.is_emergency = names_emergency_service(message) || (registration && registration->is_emergency());
  const bool anonymous = icontains(message.first(HeaderId::from).text, "anonymous");
  const bool shows_registration = !registrations_.empty() || message.has(HeaderId::security_verify) ||
                                  message.has(HeaderId::p_preferred_identity);
  call.is_unregistered =
      call.is_emergency && !invite.envelope.is_protected && (anonymous || !shows_registration);
}

void Ue::describe_security(Context& context, const Registration* registration) {
  const Observed& observed = *context.current;
  if (context.is(Fact::unregistered)) {
    context.set(Fact::giba);
    return;
  }
  Security security = registration ? registration->security() : Security::unknown;
  if (security == Security::unknown) {
    if (shown_ != Security::ipsec && security_shown_by(observed) != Security::unknown)
      shown_ = security_shown_by(observed);
    security = declared_ == Security::unknown ? shown_ : declared_;
    has_shown_sas_ |= observed.envelope.is_protected || context.message().has(HeaderId::security_verify);
    context.set(Fact::sa_missing, security == Security::ipsec && !has_shown_sas_);
    if (!observed.envelope.is_protected || !verified_.knows_ports())
      verified_.learn(context.message(), HeaderId::security_verify);
  }
  context.set(security == Security::ipsec    ? Fact::ipsec
              : security == Security::digest ? Fact::digest
                                             : Fact::giba);
  if (security == Security::ipsec) describe_protection(context, registration);
}

void Ue::describe_protection(Context& context, const Registration* registration) const {
  const Observed& observed = *context.current;
  if (!observed.from_ue() || observed.envelope.is_protected || observed.envelope.synthetic) return;
  const bool agreed = registration && registration->knows_protected_ports() && !registration->has_ended();
  const bool between_ports =
      agreed ? registration->is_between_protected_ports(observed) : verified_.has_ports(observed);
  if (context.message().is_request()) {
    const bool may_be_clear = context.method == "REGISTER" && !context.is(Fact::subsequent);
    context.set(Fact::outside_sa,
                (agreed || (!registration && verified_.knows_ports())) && !may_be_clear && !between_ports);
  } else if (const ObservedPtr& request = context[Source::request].message;
             request && request->envelope.is_protected) {
    const std::uint16_t port = observed.network_end().port;
    context.set(Fact::response_in_clear);
    context.set(Fact::sent_as_directed,
                between_ports || port == request->network_end().port ||
                    port == parse_number(sent_by_of(*request->message).port).value_or(5060));
  }
}

void Ue::describe_proxy_authentication(Context& context) {
  const sip::Message& message = context.message();
  if (message.status() == 407) proxy_challenge_ = context.current;
  if (!message.is_request()) return;
  context[Source::challenge] = {proxy_challenge_, losses.since(proxy_challenge_, Sender::network)};
  const std::string_view nonce = credential(message, "nonce");
  if (nonce.empty() || context.method == "ACK" || context.method == "CANCEL") return;
  const bool used = proxy_nonce_user_ && credential(*proxy_nonce_user_->message, "nonce") == nonce;
  context[Source::nonce_user] = {used ? proxy_nonce_user_ : nullptr,
                                 losses.since(proxy_nonce_user_, Sender::ue)};
  // After one wrong nonce, the right one is not new.
  const bool is_first_use =
      proxy_challenge_ && (!proxy_nonce_user_ || proxy_nonce_user_->id < proxy_challenge_->id);
  context.set(Fact::fresh_nonce, !used && is_first_use);
  proxy_nonce_user_ = context.current;
}

void Ue::learn_about_device(const Context& context) {
  const sip::Message& message = context.message();
  if (!context.current->from_ue()) {
    for (const sip::Element& identity : message.elements(HeaderId::p_associated_uri))
      add_identity(identity.value);
    add_identity(message.first(HeaderId::p_called_party_id).value);
    return;
  }
  if (model_.empty())
    model_ = message.first(message.has(HeaderId::user_agent) ? HeaderId::user_agent : HeaderId::server).text;
  if (message.is_request() && context.current == context[Source::origin].message)
    add_identity(message.first(HeaderId::from).value);
  if (!has_named_own_address_) {
    const auto contact = sip::split_uri(message.first(HeaderId::contact).value);
    has_named_own_address_ = (contact && Address::parse(contact->host) == address_) ||
                             (message.is_request() && Address::parse(sent_by_of(message).host) == address_);
  }
}

void Ue::add_identity(std::string_view uri) {
  if (uri.empty() || identities_.size() == kMaxIdentities) return;
  if (std::find(identities_.begin(), identities_.end(), uri) != identities_.end() ||
      icontains(uri, "anonymous"))
    return;
  identities_.emplace_back(uri);
}

}  // namespace imslint::ims
