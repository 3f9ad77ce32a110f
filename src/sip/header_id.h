#pragma once

#include <cstdint>
#include <string_view>

namespace imslint::sip {

// The headers whose grammar or compact form we know. Any other is `other` and is found by name.
enum class HeaderId : std::uint8_t {
  other,
  accept,
  accept_contact,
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
  content_length,
  content_type,
  cseq,
  date,
  event,
  expires,
  feature_caps,
  from,
  geolocation,
  geolocation_routing,
  history_info,
  in_reply_to,
  max_forwards,
  min_expires,
  min_se,
  p_access_network_info,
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
  privacy,
  proxy_authenticate,
  proxy_authorization,
  proxy_require,
  rack,
  reason,
  record_route,
  recv_info,
  refer_to,
  referred_by,
  reject_contact,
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
  to,
  unsupported,
  user_agent,
  via,
  warning,
  www_authenticate,
  count
};

enum class Grammar : std::uint8_t {
  text,        // not interpreted
  token,       // token *(;param)
  media_type,  // type/subtype *(;param)
  address,     // name-addr or addr-spec, *(;param)
  name_addr,   // the same, with the angle brackets required
  via,
  number,
  call_id,
  cseq,
  rack,
  credentials,
  date,
  retry_after,
  warning,
};

struct HeaderInfo {
  std::string_view name;  // RFC spelling
  Grammar grammar = Grammar::text;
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
