#include "ims/inference.h"

#include <fmt/core.h>

namespace imslint::ims {

using sip::HeaderId;

namespace {

ObservedPtr stand_in(const Observed& witness, std::string_view header) {
  const std::string text = fmt::format("SIP/2.0 200 OK\r\n{}\r\n\r\n", header);
  return std::make_shared<Observed>(Observed{witness.id, witness.envelope, sip::Message::parse(text)});
}

bool is_on_same_sa(const Envelope& a, const Envelope& b) {
  return a.spi == b.spi && a.source == b.source && a.destination == b.destination;
}

}  // namespace

Security Inference::security(Context& context, Security declared) {
  const Observed& observed = *context.current;
  if (shown_ != Security::ipsec && security_shown_by(observed) != Security::unknown)
    shown_ = security_shown_by(observed);
  const Security security = declared == Security::unknown ? shown_ : declared;
  const bool verifies = observed.from_ue() && context.message().has(HeaderId::security_verify);
  has_shown_sas_ |= observed.envelope.is_protected || verifies;
  context.set(Fact::sa_missing, security == Security::ipsec && !has_shown_sas_);
  if (verifies && (!observed.envelope.is_protected || !verified_ports_.knows_ports()))
    verified_ports_.learn(context.message(), HeaderId::security_verify);
  return security;
}

void Inference::observe(Context& context, const std::optional<PortSighting>& foreseen,
                        Assumptions& assumptions) {
  if (!context[Source::binding].message) describe_contact(context, assumptions);
  const bool lacks_ue_ports = !context[Source::ue_ports].message;
  const bool lacks_agreement = !context[Source::network_ports].message;
  const bool precedes_sas = context.method == "REGISTER" && !context.current->envelope.is_protected &&
                            !context.is(Fact::subsequent);
  if (!context.is(Fact::ipsec) || context.is(Fact::without_sas) || precedes_sas ||
      (!lacks_ue_ports && !lacks_agreement)) {
    return;
  }
  const Observed& observed = *context.current;
  const bool goes_to_server = observed.from_ue() && finder_.learn(observed.envelope, context.message());
  if (lacks_ue_ports) describe_ue_port(context, foreseen, assumptions);
  if (!lacks_agreement) return;
  if (goes_to_server) learn_network_port(observed, assumptions);
  context[Source::network_ports] = {.message = network_ports_, .inferred = true};
  describe_verify(context, assumptions);
}

void Inference::describe_contact(Context& context, Assumptions& assumptions) {
  const Observed& observed = *context.current;
  context[Source::binding] = {.message = contact_, .inferred = true};
  if (observed.from_ue()) return;
  const std::string_view contact = registered_contact_in(observed.envelope, context.message());
  if (contact.empty() || (contact_ && contact_->message->first(HeaderId::contact).value == contact)) return;
  contact_ = stand_in(observed, fmt::format("Contact: <{}>", contact));
  assumptions.note_inferred("contact", std::string(contact), observed.envelope.frame);
}

void Inference::describe_ue_port(Context& context, const std::optional<PortSighting>& foreseen,
                                 Assumptions& assumptions) {
  const Observed& observed = *context.current;
  const auto sighting = observed.from_ue() ? foreseen : finder_.find(observed.envelope, context.message());
  if (sighting && sighting->port != ue_port_) {
    ue_port_ = sighting->port;
    ue_ports_ = stand_in(observed, fmt::format("Security-Client: ipsec-3gpp;port-s={}", ue_port_));
    ue_ports_->envelope.frame = sighting->frame;
    assumptions.note_inferred("ue-port-s", std::to_string(ue_port_), sighting->frame);
  }
  context[Source::ue_ports] = {.message = ue_ports_, .inferred = true};
}

void Inference::learn_network_port(const Observed& request, Assumptions& assumptions) {
  const Envelope& packet = request.envelope;
  if (network_ports_ && is_on_same_sa(network_ports_->envelope, packet)) return;
  std::string header = fmt::format("Security-Server: ipsec-3gpp;port-s={}", packet.destination.port);
  assumptions.note_inferred("network-port-s", std::to_string(packet.destination.port), packet.frame);
  if (packet.spi != 0) {
    header += fmt::format(";spi-s={}", packet.spi);
    assumptions.note_inferred("network-spi-s", std::to_string(packet.spi), packet.frame);
  }
  network_ports_ = stand_in(request, header);
}

void Inference::describe_verify(Context& context, Assumptions& assumptions) {
  const Observed& observed = *context.current;
  if (!observed.from_ue() || !context.message().has(HeaderId::security_verify)) return;
  // A log cannot show that the SAs are the same, but it has the REGISTER that would have replaced them.
  const bool has_same_sas = last_verify_ && is_on_same_sa(last_verify_->envelope, observed.envelope) &&
                            !context.is(Fact::answers_challenge);
  if (has_same_sas) {
    context[Source::verified] = {last_verify_};
  } else {
    assumptions.note_inferred("security-server",
                              std::string(context.message().first(HeaderId::security_verify).text),
                              observed.envelope.frame);
  }
  last_verify_ = context.current;
}

}  // namespace imslint::ims
