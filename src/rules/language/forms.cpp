#include "rules/language/forms.h"

#include <algorithm>

#include "base/address.h"
#include "base/text.h"
#include "sip/char_class.h"
#include "sip/params.h"
#include "sip/uri.h"

namespace imslint::rules {
namespace {

bool all_hex(std::string_view text) {
  return std::all_of(text.begin(), text.end(), [](char c) { return hex_value(c) >= 0; });
}

bool is_sip_uri(const Value& value) {
  return sip::split_uri(value.text).value_or(sip::Uri{}).is_sip();
}

bool is_tel_uri(const Value& value) {
  return sip::split_uri(value.text).value_or(sip::Uri{}).is_tel();
}

bool is_domain_uri(const Value& value) {
  const auto uri = sip::split_uri(value.text);
  return uri && uri->is_sip() && uri->user.empty() && !uri->host.empty();
}

// RFC 7254 3, without parameters.
bool is_imei_urn(const Value& value) {
  constexpr std::string_view shape = "<urn:gsma:imei:00000000-000000-0>";
  const auto fits = [](char c, char form) { return form == '0' ? is_digit(c) : to_lower(c) == form; };
  return std::equal(value.text.begin(), value.text.end(), shape.begin(), shape.end(), fits);
}

// TS 24.229 7.2A.4: on a cellular access the cell is named as well.
bool is_access_info(const Value& value) {
  std::string_view params = value.text;
  const std::string_view access = trim(take_until(params, ';'));
  if (!istarts_with(access, "3GPP-")) {
    constexpr std::string_view kOthers[] = {"3GPP2-*", "IEEE-802.*", "*DSL*", "DOCSIS", "*PON*", "DVB-RCS2"};
    return std::any_of(std::begin(kOthers), std::end(kOthers),
                       [&](auto other) { return matches_pattern(access, other, true); });
  }
  if (!icontains(access, "UTRAN") && !icontains(access, "GERAN") && !istarts_with(access, "3GPP-NR"))
    return true;
  while (const auto param = sip::take_param(params)) {
    const bool names_cell = icontains(param->name, "cell-id") || iequals(param->name, "cgi-3gpp") ||
                            iequals(param->name, "utran-sai-3gpp");
    if (names_cell && !sip::unquote(param->value).empty()) return true;
  }
  return false;
}

bool is_mac_address(const Value& value) {
  std::string digits(value.text);
  std::erase_if(digits, [](char c) { return c == ':' || c == '-'; });
  return digits.size() == 12 && all_hex(digits);
}

// MCC and MNC in decimal digits, then tracking area and cell in hex (TS 24.229 7.2A.4.3).
bool is_cell_id(std::string_view text, std::initializer_list<std::size_t> hex_lengths) {
  constexpr std::size_t kShortPlmn = 5;
  return all_hex(text) && std::ranges::any_of(hex_lengths, [&](std::size_t length) {
           return (text.size() == kShortPlmn + length || text.size() == kShortPlmn + 1 + length) &&
                  std::all_of(text.begin(), text.end() - static_cast<std::ptrdiff_t>(length), is_digit);
         });
}

// Neither unspecified, nor loopback, nor multicast.
bool is_remote_address(const Value& value) {
  const auto address = Address::parse(value.text);
  const std::string text = address ? address->to_string() : "";
  const std::uint64_t first_byte = parse_number(text.substr(0, text.find('.'))).value_or(1);
  return text != "::" && text != "::1" && !matches_pattern(text, "ff*:*", true) && first_byte != 0 &&
         first_byte != 127 && first_byte < 224;
}

bool is_nai(const Value& value) {
  std::string_view realm = value.text;
  return !take_until(realm, '@').empty() && sip::is_valid_host(realm);
}

bool is_uri_or_address(const Value& value) {
  return sip::is_valid_uri(value.text) ||
         (is_nai(value) && sip::is_valid_uri("sip:" + std::string(value.text)));
}

// RFC 3966 5.1.5 and RFC 4967 4. A URI that holds no number fits.
bool is_complete_number(const Value& value) {
  const sip::Uri uri = sip::split_uri(value.text).value_or(sip::Uri{});
  const std::string_view kind = uri.is_tel() ? "phone" : sip::find_param(uri.params, "user").value_or("");
  const bool is_dial_string = iequals(kind, "dialstring");
  if (!is_dial_string && !iequals(kind, "phone")) return true;
  const std::string user = percent_decode(uri.user);
  std::string_view params = user;
  const std::string_view number = take_until(params, ';');
  if (!is_dial_string && number.starts_with('+')) return sip::is_telephone_number(number);
  if (!is_dial_string && !sip::is_telephone_number(number)) return true;
  return !sip::find_param(uri.is_tel() ? uri.params : params, "phone-context").value_or("").empty();
}

// RFC 3310 3.4, and TS 33.102 6.3.3 for the size.
bool is_auts(const Value& value) {
  return base64_decode(value.text).value_or("").size() == 14;
}

constexpr Form kForms[] = {
    {"uri", "a URI", [](const Value& value) { return sip::is_valid_uri(value.text); }},
    {"sip-uri", "a SIP URI", is_sip_uri},
    {"tel-uri", "a tel URI", is_tel_uri},
    {"sip-or-tel-uri", "a SIP or tel URI",
     [](const Value& value) { return is_sip_uri(value) || is_tel_uri(value); }},
    {"complete-number", "a global number, or a local one with a phone-context", is_complete_number},
    {"domain-uri", "a SIP URI with a domain and no user", is_domain_uri},
    {"host-name", "a host name",
     [](const Value& value) { return sip::is_valid_host(value.text) && sip::is_host_name(value.text); }},
    {"ip-address", "an IP address",
     [](const Value& value) { return sip::is_valid_host(value.text) && !sip::is_host_name(value.text); }},
    {"nai", "user@realm", is_nai},
    {"uri-or-address", "a URI or user@domain", is_uri_or_address},
    {"imei-urn", "<urn:gsma:imei:NNNNNNNN-NNNNNN-N>", is_imei_urn},
    {"access-info", "an access type, with the cell on a cellular access", is_access_info},
    // The tracking area is longer on a 5G core, and a private network appends its NID.
    {"e-utran-cell", "MCC, MNC and 11 hex digits (13 on a 5G core)",
     [](const Value& value) {
       return is_cell_id(value.text, {11, 13});
     }},
    {"nr-cell", "MCC, MNC and 15 hex digits",
     [](const Value& value) {
       return is_cell_id(value.text, {15, 26});
     }},
    {"remote-address", "the address of another host", is_remote_address},
    {"mac-address", "a MAC address", is_mac_address},
    {"aka-nonce", "base64 of at least 32 bytes",
     [](const Value& value) { return base64_decode(value.text).value_or("").size() >= 32; }},
    {"auts", "base64 of 14 bytes", is_auts},
    {"md5", "32 hex digits",
     [](const Value& value) { return value.text.size() == 32 && all_hex(value.text); }},
    {"nonce-count", "8 hex digits",
     [](const Value& value) { return value.text.size() == 8 && all_hex(value.text); }},
    {"number", "a decimal number", [](const Value& value) { return parse_number(value.text).has_value(); }},
    {"token", "a token", [](const Value& value) { return sip::is_token(value.text); }},
    {"text", "a value that is not empty", [](const Value& value) { return !value.text.empty(); }},
};

}  // namespace

std::span<const Form> forms() {
  return kForms;
}

}  // namespace imslint::rules
