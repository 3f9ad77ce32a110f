#include "ims/description.h"

#include "base/text.h"
#include "body/multipart.h"

namespace imslint::ims {
namespace {

constexpr std::string_view kSdpType = "application/sdp";

std::string_view take_described_line(std::string_view& rest) {
  while (!rest.empty()) {
    const std::string_view line = trim(take_until(rest, '\n'));
    if (!line.empty() && !line.starts_with("o=")) return line;
  }
  return {};
}

Description description_among(const body::Parts& parts, const ObservedPtr& message) {
  Description found;
  int count = 0;
  for (const body::Part& part : parts.parts) {
    if (!iequals(part.media_type, kSdpType)) continue;
    ++count;
    if (part.disposition.empty() || istarts_with(part.disposition, "session"))
      found = {message, part.content};
  }
  return count > 1 || parts.over_limit || !parts.error.empty() ? Description{message} : found;
}

}  // namespace

Description description_of(const ObservedPtr& message) {
  if (!message) return {};
  const sip::Message& sip = *message->message;
  const sip::Element type = sip.first(sip::HeaderId::content_type);
  const bool is_sdp = iequals(type.value, kSdpType);
  const bool is_multipart = istarts_with(type.value, "multipart/");
  if (sip.body().empty() || !sip.body_obstacle().empty()) {
    // It has an unknown encoding, or a logger has left it out.
    const bool is_announced =
        !sip.body().empty() || parse_number(sip.first(sip::HeaderId::content_length).text) > 0U;
    return is_announced && (is_sdp || is_multipart) ? Description{message} : Description{};
  }
  if (is_multipart) return description_among(body::split_body(type.value, type.params, sip.body()), message);
  if (!is_sdp) return sip.body().starts_with("v=") ? Description{message} : Description{};
  const std::string_view disposition = sip.first(sip::HeaderId::content_disposition).value;
  return disposition.empty() || iequals(disposition, "session") ? Description{message, sip.body()}
                                                                : Description{};
}

bool differ(const Description& a, const Description& b) {
  for (std::string_view one = a.text, other = b.text; !one.empty() || !other.empty();) {
    if (take_described_line(one) != take_described_line(other)) return true;
  }
  return false;
}

}  // namespace imslint::ims
