#pragma once

#include <cstdint>
#include <string_view>

namespace imslint::sip {

// The headers whose grammar or compact form we know. Any other is `other` and is found by name.
enum class HeaderId : std::uint8_t {
  other,
  accept,
  accept_contact,
  accept_encoding,
  accept_language,
  alert_info,
  allow,
  allow_events,
  answer_mode,
  authentication_info,
  authorization,
  call_id,
  call_info,
  contact,
  content_disposition,
  content_encoding,
  content_id,
  content_language,
  content_length,
  content_type,
  cseq,
  date,
  error_info,
  event,
  expires,
  feature_caps,
  from,
  geolocation,
  geolocation_routing,
  history_info,
  in_reply_to,
  info_package,
  max_forwards,
  mime_version,
  min_expires,
  min_se,
  organization,
  p_access_network_info,
  p_answer_state,
  p_asserted_identity,
  p_asserted_service,
  p_associated_uri,
  p_called_party_id,
  p_charging_vector,
  p_early_media,
  p_preferred_identity,
  p_preferred_service,
  p_visited_network_id,
  path,
  priority,
  priv_answer_mode,
  privacy,
  proxy_authenticate,
  proxy_authorization,
  proxy_require,
  rack,
  reason,
  record_route,
  recv_info,
  refer_sub,
  refer_to,
  referred_by,
  reject_contact,
  replaces,
  reply_to,
  request_disposition,
  require,
  resource_priority,
  retry_after,
  route,
  rseq,
  security_client,
  security_server,
  security_verify,
  server,
  service_route,
  session_expires,
  session_id,
  sip_etag,
  sip_if_match,
  subject,
  subscription_state,
  supported,
  target_dialog,
  timestamp,
  to,
  unsupported,
  user_agent,
  via,
  warning,
  www_authenticate,
  count
};

// Of one value, without its parameters.
enum class Grammar : std::uint8_t {
  text,  // not interpreted
  token,
  media_type,     // type/subtype
  address,        // name-addr or addr-spec
  name_addr,      // the same, with the angle brackets required
  bracketed_uri,  // and with no display name
  via,
  number,
  seconds,  // a number that parameters may follow
  call_id,
  dialog,  // a Call-ID that parameters may follow
  cseq,
  rack,
  credentials,
  digest_params,  // credentials without a scheme
  date,
  retry_after,
  warning,
  language,
  mime_version,
  timestamp,
  products,
  star,
  boolean,
  event_type,
  privacy,
  directive,
  resource_priority,
  service_id,
  session_id,
  content_id,
};

struct HeaderInfo {
  std::string_view name;  // RFC spelling
  Grammar grammar = Grammar::text;
  bool has_params = false;  // after semicolons
  bool is_list = false;
  bool may_repeat = false;
  bool may_be_empty = false;
};

// Takes any letter case and the compact forms.
HeaderId header_id(std::string_view name);
// In the order of HeaderId.
extern const HeaderInfo* const kHeaderInfos;

inline const HeaderInfo& header_info(HeaderId id) {
  return kHeaderInfos[static_cast<std::size_t>(id)];
}

}  // namespace imslint::sip
