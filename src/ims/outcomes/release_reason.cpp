#include "ims/outcomes/release_reason.h"

#include <algorithm>

#include "base/text.h"
#include "sip/params.h"

namespace imslint::ims {
namespace {

std::optional<std::uint64_t> cause_in(const sip::Element& reason) {
  return parse_number(sip::find_param(reason.params, "cause").value_or(""));
}

bool is_abnormal(const sip::Element& reason) {
  const auto cause = cause_in(reason);
  if (!cause) return false;
  if (iequals(reason.value, "Q.850")) return *cause != 16 && *cause != 31;
  if (iequals(reason.value, "RELEASE_CAUSE")) return *cause != 1;
  if (iequals(reason.value, "SIP"))
    return *cause >= 400 && *cause != 486 && *cause != 487 && *cause != 600 && *cause != 603;
  return true;
}

}  // namespace

bool is_abnormal_release(const sip::Message& message) {
  return std::ranges::any_of(message.elements(sip::HeaderId::reason), is_abnormal);
}

bool has_reason(const sip::Message& message, std::string_view protocol, std::uint64_t cause) {
  return std::ranges::any_of(message.elements(sip::HeaderId::reason), [&](const sip::Element& reason) {
    return iequals(reason.value, protocol) && cause_in(reason) == cause;
  });
}

bool reason_mentions(const sip::Message& message, std::string_view text) {
  const auto mentions = [&](const sip::Element& element) { return icontains(element.text, text); };
  return icontains(message.reason(), text) ||
         std::ranges::any_of(message.elements(sip::HeaderId::reason), mentions) ||
         std::ranges::any_of(message.elements(sip::HeaderId::warning), mentions);
}

}  // namespace imslint::ims
