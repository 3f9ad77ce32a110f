#include "ims/role_signs.h"

#include <algorithm>

#include "base/text.h"
#include "ims/ports.h"
#include "sip/params.h"
#include "sip/uri.h"

namespace imslint::ims {

using sip::HeaderId;

namespace {

bool has_any(const sip::Message& message, std::initializer_list<HeaderId> ids) {
  return std::any_of(ids.begin(), ids.end(), [&](HeaderId id) { return message.has(id); });
}

bool has_own_access_info(const sip::Message& message) {
  return message.has(HeaderId::p_access_network_info) &&
         !sip::find_param(message.first(HeaderId::p_access_network_info).params, "network-provided");
}

}  // namespace

bool bears_network_marks(const sip::Message& message) {
  if (has_any(message, {HeaderId::p_asserted_identity, HeaderId::p_charging_vector, HeaderId::path}))
    return true;
  if (!message.is_request()) {
    return has_any(message, {HeaderId::service_route, HeaderId::p_associated_uri, HeaderId::www_authenticate,
                             HeaderId::proxy_authenticate});
  }
  return message.elements(HeaderId::via).size() > 1 ||
         has_any(message, {HeaderId::record_route, HeaderId::p_visited_network_id,
                           HeaderId::p_called_party_id, HeaderId::p_asserted_service});
}

bool is_first_hop(const sip::Message& message) {
  return message.is_request() && !bears_network_marks(message);
}

bool is_last_hop(const Envelope& envelope, const sip::Message& message) {
  return message.is_request() && !has_any(message, {HeaderId::route, HeaderId::p_charging_vector}) &&
         message.method() != "REGISTER" && uri_names(message.request_uri(), envelope.destination.address);
}

bool is_surely_from_ue(const Envelope& envelope, const sip::Message& message) {
  if (!message.is_request()) {
    return has_own_access_info(message) && !bears_network_marks(message) &&
           uri_names(message.first(HeaderId::contact).value, envelope.source.address);
  }
  if (message.elements(HeaderId::via).size() > 1) return false;
  if (has_any(message, {HeaderId::security_client, HeaderId::security_verify})) return true;
  if (bears_network_marks(message)) return false;
  if (message.method() == "REGISTER") {
    // An S-CSCF that registers a user with an application server names itself in From (TS 24.229 5.4.1.7).
    return message.has(HeaderId::authorization) ||
           sip::same_identity(message.first(HeaderId::from).value, message.first(HeaderId::to).value);
  }
  // A P-CSCF that hides the network passes on the far end's access info, but sends no Route to a UE.
  return message.has(HeaderId::route) &&
         (has_own_access_info(message) ||
          has_any(message, {HeaderId::p_preferred_identity, HeaderId::p_preferred_service}));
}

bool is_surely_to_ue(const sip::Message& message) {
  return !message.is_request() && message.has(HeaderId::security_server) &&
         message.elements(HeaderId::via).size() == 1;
}

bool is_from_ims_client(const sip::Message& message) {
  const auto mentions = [&](HeaderId id, std::string_view text) {
    return icontains(message.first(id).text, text);
  };
  return has_any(message, {HeaderId::p_access_network_info, HeaderId::security_client,
                           HeaderId::security_verify, HeaderId::p_preferred_service}) ||
         mentions(message.is_request() ? HeaderId::from : HeaderId::to, ".3gppnetwork.org") ||
         mentions(HeaderId::contact, "+g.3gpp") || mentions(HeaderId::contact, "urn:gsma:imei") ||
         mentions(HeaderId::accept_contact, "+g.3gpp") || mentions(HeaderId::content_type, "3gpp") ||
         mentions(HeaderId::authorization, "AKAv") || message.lists(HeaderId::require, "sec-agree");
}

bool is_for_ims_client(const sip::Message& message) {
  return has_any(message,
                 {HeaderId::security_server, HeaderId::p_associated_uri, HeaderId::p_called_party_id}) ||
         icontains(message.first(HeaderId::www_authenticate).text, "AKAv");
}

}  // namespace imslint::ims
