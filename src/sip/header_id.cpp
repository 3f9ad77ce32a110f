#include "sip/header_id.h"

#include <array>

#include "base/text.h"

namespace imslint::sip {
namespace {

constexpr bool kWithParams = true;

constexpr HeaderInfo single(std::string_view name, Grammar grammar, bool has_params = false) {
  return {name, grammar, has_params};
}
constexpr HeaderInfo repeated(std::string_view name, Grammar grammar) {
  return {.name = name, .grammar = grammar, .may_repeat = true};
}
constexpr HeaderInfo list(std::string_view name, Grammar grammar, bool has_params = false) {
  return {name, grammar, has_params, true, true};
}
constexpr HeaderInfo optional_list(std::string_view name, Grammar grammar, bool has_params = false) {
  return {name, grammar, has_params, true, true, true};
}
constexpr HeaderInfo single_text(std::string_view name) {
  return {.name = name, .may_be_empty = true};
}
constexpr HeaderInfo free_text(std::string_view name) {
  return {.name = name, .may_repeat = true, .may_be_empty = true};
}

// In the order of HeaderId.
constexpr HeaderInfo kHeaders[] = {
    free_text(""),
    optional_list("Accept", Grammar::media_type, kWithParams),
    list("Accept-Contact", Grammar::star, kWithParams),
    optional_list("Accept-Encoding", Grammar::token, kWithParams),
    optional_list("Accept-Language", Grammar::language, kWithParams),
    list("Alert-Info", Grammar::bracketed_uri, kWithParams),
    optional_list("Allow", Grammar::token),
    list("Allow-Events", Grammar::event_type),
    single("Answer-Mode", Grammar::token, kWithParams),
    repeated("Authentication-Info", Grammar::digest_params),
    repeated("Authorization", Grammar::credentials),
    single("Call-ID", Grammar::call_id),
    list("Call-Info", Grammar::bracketed_uri, kWithParams),
    list("Contact", Grammar::address, kWithParams),
    single("Content-Disposition", Grammar::token, kWithParams),
    list("Content-Encoding", Grammar::token),
    single("Content-ID", Grammar::content_id),
    list("Content-Language", Grammar::language),
    single("Content-Length", Grammar::number),
    single("Content-Type", Grammar::media_type, kWithParams),
    single("CSeq", Grammar::cseq),
    single("Date", Grammar::date),
    list("Error-Info", Grammar::bracketed_uri, kWithParams),
    single("Event", Grammar::event_type, kWithParams),
    single("Expires", Grammar::number),
    list("Feature-Caps", Grammar::star, kWithParams),
    single("From", Grammar::address, kWithParams),
    list("Geolocation", Grammar::bracketed_uri, kWithParams),
    single("Geolocation-Routing", Grammar::token, kWithParams),
    list("History-Info", Grammar::name_addr, kWithParams),
    list("In-Reply-To", Grammar::call_id),
    single("Info-Package", Grammar::token, kWithParams),
    single("Max-Forwards", Grammar::number),
    single("MIME-Version", Grammar::mime_version),
    single("Min-Expires", Grammar::number),
    single("Min-SE", Grammar::seconds, kWithParams),
    single_text("Organization"),
    list("P-Access-Network-Info", Grammar::token, kWithParams),
    single("P-Answer-State", Grammar::token, kWithParams),
    list("P-Asserted-Identity", Grammar::address),
    list("P-Asserted-Service", Grammar::service_id),
    optional_list("P-Associated-URI", Grammar::name_addr, kWithParams),
    single("P-Called-Party-ID", Grammar::address, kWithParams),
    free_text("P-Charging-Vector"),
    optional_list("P-Early-Media", Grammar::token),
    list("P-Preferred-Identity", Grammar::address),
    list("P-Preferred-Service", Grammar::service_id),
    free_text("P-Visited-Network-ID"),
    list("Path", Grammar::name_addr, kWithParams),
    single("Priority", Grammar::token),
    single("Priv-Answer-Mode", Grammar::token, kWithParams),
    repeated("Privacy", Grammar::privacy),
    repeated("Proxy-Authenticate", Grammar::credentials),
    repeated("Proxy-Authorization", Grammar::credentials),
    list("Proxy-Require", Grammar::token),
    single("RAck", Grammar::rack),
    list("Reason", Grammar::token, kWithParams),
    list("Record-Route", Grammar::name_addr, kWithParams),
    optional_list("Recv-Info", Grammar::token, kWithParams),
    single("Refer-Sub", Grammar::boolean, kWithParams),
    single("Refer-To", Grammar::address, kWithParams),
    single("Referred-By", Grammar::address, kWithParams),
    list("Reject-Contact", Grammar::star, kWithParams),
    single("Replaces", Grammar::dialog, kWithParams),
    single("Reply-To", Grammar::address, kWithParams),
    list("Request-Disposition", Grammar::directive),
    list("Require", Grammar::token),
    list("Resource-Priority", Grammar::resource_priority),
    single("Retry-After", Grammar::retry_after, kWithParams),
    list("Route", Grammar::name_addr, kWithParams),
    single("RSeq", Grammar::number),
    list("Security-Client", Grammar::token, kWithParams),
    list("Security-Server", Grammar::token, kWithParams),
    list("Security-Verify", Grammar::token, kWithParams),
    single("Server", Grammar::products),
    list("Service-Route", Grammar::name_addr, kWithParams),
    single("Session-Expires", Grammar::seconds, kWithParams),
    single("Session-ID", Grammar::session_id, kWithParams),
    single("SIP-ETag", Grammar::token),
    single("SIP-If-Match", Grammar::token),
    single_text("Subject"),
    single("Subscription-State", Grammar::token, kWithParams),
    optional_list("Supported", Grammar::token),
    single("Target-Dialog", Grammar::dialog, kWithParams),
    single("Timestamp", Grammar::timestamp),
    single("To", Grammar::address, kWithParams),
    list("Unsupported", Grammar::token),
    single("User-Agent", Grammar::products),
    list("Via", Grammar::via, kWithParams),
    list("Warning", Grammar::warning),
    repeated("WWW-Authenticate", Grammar::credentials),
};
static_assert(std::size(kHeaders) == static_cast<std::size_t>(HeaderId::count));

constexpr std::uint8_t slot_of(std::string_view name) {
  return static_cast<std::uint8_t>(name.size() * 37 + static_cast<std::size_t>(name.front() | 0x20) * 11 +
                                   static_cast<std::size_t>(name.back() | 0x20) * 5);
}

// An open-addressed hash table; `other` marks a free slot.
constexpr auto kSlots = [] {
  std::array<HeaderId, 256> slots{};
  for (std::size_t id = 1; id < std::size(kHeaders); ++id) {
    std::uint8_t slot = slot_of(kHeaders[id].name);
    while (slots[slot] != HeaderId::other) ++slot;
    slots[slot] = static_cast<HeaderId>(id);
  }
  return slots;
}();

HeaderId compact_id(char letter) {
  switch (to_lower(letter)) {
    case 'a':
      return HeaderId::accept_contact;
    case 'b':
      return HeaderId::referred_by;
    case 'c':
      return HeaderId::content_type;
    case 'd':
      return HeaderId::request_disposition;
    case 'e':
      return HeaderId::content_encoding;
    case 'f':
      return HeaderId::from;
    case 'i':
      return HeaderId::call_id;
    case 'j':
      return HeaderId::reject_contact;
    case 'k':
      return HeaderId::supported;
    case 'l':
      return HeaderId::content_length;
    case 'm':
      return HeaderId::contact;
    case 'o':
      return HeaderId::event;
    case 'r':
      return HeaderId::refer_to;
    case 's':
      return HeaderId::subject;
    case 't':
      return HeaderId::to;
    case 'u':
      return HeaderId::allow_events;
    case 'v':
      return HeaderId::via;
    case 'x':
      return HeaderId::session_expires;
    default:
      return HeaderId::other;
  }
}

}  // namespace

HeaderId header_id(std::string_view name) {
  if (name.size() < 2) return name.empty() ? HeaderId::other : compact_id(name[0]);
  for (std::uint8_t slot = slot_of(name); kSlots[slot] != HeaderId::other; ++slot) {
    const std::string_view known = header_info(kSlots[slot]).name;
    if (known == name || iequals(known, name)) return kSlots[slot];
  }
  return HeaderId::other;
}

const HeaderInfo* const kHeaderInfos = kHeaders;

}  // namespace imslint::sip
