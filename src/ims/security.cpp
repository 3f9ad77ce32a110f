#include "ims/security.h"

#include <algorithm>

#include "base/text.h"
#include "sip/params.h"

namespace imslint::ims {

using sip::HeaderId;

namespace {

constexpr std::size_t kMaxNumbersPerAgreement = 64;

bool holds(const std::vector<std::uint32_t>& numbers, std::uint32_t number) {
  return std::find(numbers.begin(), numbers.end(), number) != numbers.end();
}

bool uses_fixed_access(const sip::Message& message) {
  const std::string_view access = message.first(HeaderId::p_access_network_info).value;
  return icontains(access, "DSL") || icontains(access, "PON") || istarts_with(access, "IEEE-802.3") ||
         istarts_with(access, "DOCSIS");
}

}  // namespace

std::string_view credential(const sip::Message& message, std::string_view name) {
  const HeaderId header =
      message.method() == "REGISTER" ? HeaderId::authorization : HeaderId::proxy_authorization;
  return sip::find_param(message.first(header).params, name, ',').value_or("");
}

Security security_shown_by(const Observed& observed) {
  const sip::Message& message = *observed.message;
  if (observed.envelope.is_protected) return Security::ipsec;
  if (!observed.from_ue()) return Security::unknown;
  if (message.has(HeaderId::security_client) || message.has(HeaderId::security_verify) ||
      message.lists(HeaderId::require, "sec-agree") || message.lists(HeaderId::proxy_require, "sec-agree")) {
    return Security::ipsec;
  }
  const std::string_view algorithm = credential(message, "algorithm");
  if (istarts_with(algorithm, "AKA")) return Security::ipsec;
  const bool has_answered = !credential(message, "response").empty();
  return has_answered || uses_fixed_access(message) ? Security::digest : Security::unknown;
}

Security security_started_by(const Observed& request, const sip::Message* answer) {
  const sip::Message& message = *request.message;
  const bool challenged = answer && answer->has(HeaderId::www_authenticate);
  if (challenged) {
    const auto algorithm =
        sip::find_param(answer->first(HeaderId::www_authenticate).params, "algorithm", ',');
    if (istarts_with(algorithm.value_or(""), "AKA")) return Security::ipsec;
    // A stray Security-Server in a Digest challenge is the network's fault, if the UE offered nothing.
    const bool both_chose_digest =
        algorithm && request.from_ue() && security_shown_by(request) != Security::ipsec;
    return answer->has(HeaderId::security_server) && !both_chose_digest ? Security::ipsec : Security::digest;
  }
  const Security shown = security_shown_by(request);
  if (shown != Security::unknown) return shown;
  if (!message.has(HeaderId::authorization)) return Security::giba;
  // With the answer lost, AKA without sec-agree cannot be told from SIP Digest, which is no fault.
  return answer && answer->status() / 100 == 2 ? Security::giba : Security::digest;
}

bool can_set_up_sas(const sip::Message& challenge) {
  const auto mechanisms = challenge.elements(HeaderId::security_server);
  return std::any_of(mechanisms.begin(), mechanisms.end(), [](const sip::Element& mechanism) {
    const auto gives = [&](std::string_view name) {
      return parse_number(sip::find_param(mechanism.params, name).value_or("")) > 0U;
    };
    return iequals(mechanism.value, "ipsec-3gpp") && gives("spi-c") && gives("spi-s") && gives("port-c") &&
           gives("port-s");
  });
}

bool names_same_algorithms(const sip::Element& a, const sip::Element& b) {
  const auto agree = [&](std::string_view name, std::string_view fallback) {
    return iequals(sip::find_param(a.params, name).value_or(fallback),
                   sip::find_param(b.params, name).value_or(fallback));
  };
  return agree("alg", "") && agree("ealg", "null");
}

Agreement::Agreement(ObservedPtr offered_in, ObservedPtr agreed_in)
    : offer(std::move(offered_in)), answer(std::move(agreed_in)) {
  if (offer) learn(*offer->message, HeaderId::security_client);
  if (answer) learn(*answer->message, HeaderId::security_server);
}

void Agreement::learn(const sip::Message& message, HeaderId header) {
  auto& ports = header == HeaderId::security_client ? ue_ports_ : network_ports_;
  for (const sip::Element& mechanism : message.elements(header)) {
    std::string_view params = mechanism.params;
    while (const auto param = sip::take_param(params)) {
      const bool is_port = istarts_with(param->name, "port-");
      if (!is_port && !istarts_with(param->name, "spi-")) continue;
      auto& numbers = is_port ? ports : spis_;
      const auto number = static_cast<std::uint32_t>(parse_number(param->value).value_or(0));
      if (number != 0 && !holds(numbers, number) && numbers.size() < kMaxNumbersPerAgreement)
        numbers.push_back(number);
    }
  }
}

bool Agreement::has_spi(std::uint32_t spi) const {
  return holds(spis_, spi);
}

bool Agreement::has_ports(const Observed& message) const {
  return holds(network_ports_, message.network_end().port) &&
         (ue_ports_.size() < 2 || holds(ue_ports_, message.ue_end().port));
}

}  // namespace imslint::ims
