#include "ims/access.h"

#include "base/text.h"
#include "sip/params.h"

namespace imslint::ims {
namespace {

// Each later message is listed with the cell, so an absurd one would swell the report.
constexpr std::size_t kMaxAccessText = 128;

}  // namespace

std::string_view access_named_by(const sip::Message& message) {
  constexpr std::pair<std::string_view, std::string_view> kFamilies[] = {
      {"3GPP-E-UTRAN", "E-UTRAN"}, {"3GPP-NR", "NR"},       {"3GPP-UTRAN", "UTRAN"},
      {"3GPP-GERAN", "GERAN"},     {"IEEE-802.11", "WLAN"}, {"3GPP-WLAN", "WLAN"}};
  const std::string_view type = message.first(sip::HeaderId::p_access_network_info).value;
  for (const auto& [prefix, family] : kFamilies) {
    if (istarts_with(type, prefix)) return family;
  }
  return type.substr(0, kMaxAccessText);
}

std::string_view cell_named_by(const sip::Message& message) {
  for (const sip::Element& access : message.elements(sip::HeaderId::p_access_network_info)) {
    std::string_view params = access.params;
    while (const auto param = sip::take_param(params)) {
      for (const std::string_view name :
           {"utran-cell-id-3gpp", "cgi-3gpp", "utran-sai-3gpp", "ci-3gpp2", "i-wlan-node-id"}) {
        if (iequals(param->name, name)) return sip::unquote(param->value).substr(0, kMaxAccessText);
      }
    }
  }
  return {};
}

}  // namespace imslint::ims
