#include "sip/header_id.h"

#include <array>

#include "base/text.h"

namespace imslint::sip {
namespace {

constexpr HeaderInfo single(std::string_view name, Grammar grammar) {
  return {name, grammar};
}
constexpr HeaderInfo repeated(std::string_view name, Grammar grammar) {
  return {name, grammar, false, true};
}
constexpr HeaderInfo list(std::string_view name, Grammar grammar) {
  return {name, grammar, true, true};
}
constexpr HeaderInfo optional_list(std::string_view name, Grammar grammar) {
  return {name, grammar, true, true, true};
}
constexpr HeaderInfo free_text(std::string_view name) {
  return {name, Grammar::text, false, true, true};
}

// In the order of HeaderId.
constexpr HeaderInfo kHeaders[] = {
    free_text(""),
    optional_list("Accept", Grammar::media_type),
    list("Accept-Contact", Grammar::token),
    optional_list("Allow", Grammar::token),
    list("Allow-Events", Grammar::token),
    single("Answer-Mode", Grammar::token),
    free_text("Authentication-Info"),
    repeated("Authorization", Grammar::credentials),
    single("Call-ID", Grammar::call_id),
    list("Call-Info", Grammar::name_addr),
    list("Contact", Grammar::address),
    single("Content-Disposition", Grammar::token),
    list("Content-Encoding", Grammar::token),
    single("Content-Length", Grammar::number),
    single("Content-Type", Grammar::media_type),
    single("CSeq", Grammar::cseq),
    single("Date", Grammar::date),
    single("Event", Grammar::token),
    single("Expires", Grammar::number),
    list("Feature-Caps", Grammar::token),
    single("From", Grammar::address),
    list("Geolocation", Grammar::name_addr),
    single("Geolocation-Routing", Grammar::token),
    list("History-Info", Grammar::name_addr),
    list("In-Reply-To", Grammar::call_id),
    single("Max-Forwards", Grammar::number),
    single("Min-Expires", Grammar::number),
    single("Min-SE", Grammar::token),
    list("P-Access-Network-Info", Grammar::token),
    list("P-Asserted-Identity", Grammar::address),
    list("P-Asserted-Service", Grammar::text),
    optional_list("P-Associated-URI", Grammar::name_addr),
    single("P-Called-Party-ID", Grammar::address),
    free_text("P-Charging-Vector"),
    optional_list("P-Early-Media", Grammar::token),
    list("P-Preferred-Identity", Grammar::address),
    list("P-Preferred-Service", Grammar::text),
    free_text("P-Visited-Network-ID"),
    list("Path", Grammar::name_addr),
    free_text("Privacy"),
    repeated("Proxy-Authenticate", Grammar::credentials),
    repeated("Proxy-Authorization", Grammar::credentials),
    list("Proxy-Require", Grammar::token),
    single("RAck", Grammar::rack),
    list("Reason", Grammar::token),
    list("Record-Route", Grammar::name_addr),
    optional_list("Recv-Info", Grammar::token),
    single("Refer-To", Grammar::address),
    single("Referred-By", Grammar::address),
    list("Reject-Contact", Grammar::token),
    list("Request-Disposition", Grammar::token),
    list("Require", Grammar::token),
    list("Resource-Priority", Grammar::token),
    single("Retry-After", Grammar::retry_after),
    list("Route", Grammar::name_addr),
    single("RSeq", Grammar::number),
    list("Security-Client", Grammar::token),
    list("Security-Server", Grammar::token),
    list("Security-Verify", Grammar::token),
    free_text("Server"),
    list("Service-Route", Grammar::name_addr),
    single("Session-Expires", Grammar::token),
    single("Session-ID", Grammar::token),
    single("SIP-ETag", Grammar::token),
    single("SIP-If-Match", Grammar::token),
    free_text("Subject"),
    single("Subscription-State", Grammar::token),
    optional_list("Supported", Grammar::token),
    single("To", Grammar::address),
    list("Unsupported", Grammar::token),
    free_text("User-Agent"),
    list("Via", Grammar::via),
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
