#include "ims/line.h"

#include <algorithm>

#include "base/text.h"
#include "ims/access.h"
#include "ims/ports.h"
#include "sip/uri.h"

namespace imslint::ims {

using sip::HeaderId;

namespace {

constexpr std::size_t kMaxPortsPerLine = 16;

bool is_in_transaction_of_ue(const Observed& observed) {
  return observed.from_ue() == observed.message->is_request();
}

}  // namespace

void Line::observe(Context& context, const Losses& losses, const Preview& preview, Assumptions& assumptions) {
  const Observed& observed = *context.current;
  const bool is_registering = context.method == "REGISTER";
  context.capabilities = &capabilities_;
  follow_access(observed);
  if (context.method == "MESSAGE") sms_.observe(context);
  conferences_.observe(context, losses);
  if (context.is(Fact::unregistered)) {
    context.set(Fact::registration_unseen);
    context.set(Fact::giba);
    return;
  }
  learn_ports(observed);
  if (is_registering) {
    follow_registration(context, preview);
  } else if (registration) {
    registration->on_other(context);
    // The rest of a registration that seems to have stopped may be what the capture lacks.
    if (!registration->is_registered() && losses.since(context[Source::last_register].message, Sender::ue))
      context[Source::last_register].unsure = context[Source::binding].unsure = true;
  } else {
    context.set(Fact::registration_unseen);
    if (identity_.empty() && context.current == context[Source::origin].message)
      identity_ =
          context.message().first(observed.from_ue() ? HeaderId::from : HeaderId::p_called_party_id).value;
  }
  if (!is_registering) proxy_challenge_.observe(context, losses);
  const Security security = describe_security(context, assumptions);
  inference_.observe(context, preview.server_port, assumptions);
  if (security == Security::ipsec) describe_protection(context);
}

// Each attempt to register says anew what the UE supports (TS 24.229 5.1.1.4.1).
void Line::follow_registration(Context& context, const Preview& preview) {
  const sip::Message& message = context.message();
  if (message.is_request()) {
    registration->on_register(context, declared_, preview.answer.get());
    const bool goes_on = context.is(Fact::answers_challenge) || context.is(Fact::reports_auth_failure);
    if (!goes_on && !asks_to_end(message)) forget_capabilities();
    if (!context.is(Fact::subsequent)) inference_ = {};
    return;
  }
  registration->on_response(context);
  if (!context[Source::request].message) forget_capabilities();
  if (message.status() / 100 == 2) registered_capabilities_ = capabilities_;
}

// What a UE has shown in calls on one access, such as SRVCC, it need not offer on another.
void Line::follow_access(const Observed& observed) {
  if (!observed.from_ue() || !observed.message->has(HeaderId::p_access_network_info)) return;
  const std::string_view access = access_named_by(*observed.message);
  if (iequals(access, access_)) return;
  const bool is_registering = observed.message->method() == "REGISTER";
  if (!access_.empty() && !is_registering) capabilities_ &= registered_capabilities_;
  access_ = access;
}

void Line::learn_ports(const Observed& observed) {
  const sip::Message& message = *observed.message;
  peer_ = observed.network_end().address;
  if (uses_port_of(observed) && message.method() != "REGISTER") return;
  add_port(observed.ue_end().port);
  if (is_in_transaction_of_ue(observed)) add_port(via_port(message));
  if (message.method() != "REGISTER") return;
  for (const std::string_view name : {"port-c", "port-s"})
    add_port(security_parameter(message, HeaderId::security_client, name));
}

void Line::add_port(std::optional<std::uint64_t> port) {
  if (!port) return;
  std::erase(ports_, *port);
  if (ports_.size() == kMaxPortsPerLine) ports_.erase(ports_.begin());
  ports_.push_back(static_cast<std::uint16_t>(*port));
}

bool Line::carries(const Observed& message) const {
  return registration && registration->has_sas() ? registration->carries(message) : uses_port_of(message);
}

bool Line::uses_port_of(const Observed& message) const {
  return std::ranges::count(ports_, message.ue_end().port) > 0 &&
         (!message.envelope.is_protected || has_peer_of(message));
}

bool Line::reaches(const Observed& observed) const {
  if (observed.envelope.synthetic || uses_port_of(observed)) return true;
  if (observed.envelope.is_protected && !has_peer_of(observed)) return false;
  const sip::Message& message = *observed.message;
  const auto is_own = [&](std::optional<std::uint16_t> port) {
    return port && std::ranges::count(ports_, *port) > 0;
  };
  return (is_in_transaction_of_ue(observed) && is_own(via_port(message))) ||
         is_own(
             uri_port(observed.from_ue() ? message.first(HeaderId::contact).value : message.request_uri()));
}

bool Line::has_identity_in(const Observed& observed) const {
  const auto is_own = [&](HeaderId header) {
    const std::string_view uri = observed.message->first(header).value;
    return !uri.empty() &&
           (registration ? registration->has_identity(uri) : sip::same_identity(identity_, uri));
  };
  if (is_in_transaction_of_ue(observed))
    return is_own(HeaderId::from) || is_own(HeaderId::p_preferred_identity);
  return is_own(observed.message->has(HeaderId::p_called_party_id) ? HeaderId::p_called_party_id
                                                                   : HeaderId::to);
}

Security Line::describe_security(Context& context, Assumptions& assumptions) {
  Security security = registration ? registration->security() : Security::unknown;
  if (security == Security::unknown) security = inference_.security(context, declared_);
  if (context.current->from_ue())
    assumptions.note_security(security, declared_ != Security::unknown, context.current->envelope.frame);
  context.set(security == Security::ipsec    ? Fact::ipsec
              : security == Security::digest ? Fact::digest
                                             : Fact::giba);
  return security;
}

void Line::describe_protection(Context& context) const {
  const Observed& observed = *context.current;
  if (!observed.from_ue() || observed.envelope.is_protected || observed.envelope.synthetic) return;
  const bool agreed = registration && registration->knows_protected_ports() && !registration->has_ended();
  const Agreement& verified = inference_.verified_ports();
  const bool between_ports =
      agreed ? registration->is_between_protected_ports(observed) : verified.has_ports(observed);
  if (context.message().is_request()) {
    const bool may_be_clear = context.method == "REGISTER" && !context.is(Fact::subsequent);
    context.set(Fact::outside_sa,
                (agreed || (!registration && verified.knows_ports())) && !may_be_clear && !between_ports);
  } else if (const ObservedPtr& request = context[Source::request].message;
             request && request->envelope.is_protected) {
    const std::uint16_t port = observed.network_end().port;
    context.set(Fact::response_in_clear);
    context.set(Fact::sent_as_directed,
                between_ports || port == request->network_end().port || port == via_port(*request->message));
  }
}

}  // namespace imslint::ims
