#include "wireshark/sms_decoder.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "body/sms_layout.h"
#include "wireshark/loader.h"
#include "wireshark/module_interface.h"

namespace imslint::wireshark {
namespace {

using body::SmsElement;

struct SmsName {
  const char* filter_name;
  std::string_view element;
  std::string_view flag = {};  // the field's name, where an element holds several
};

constexpr std::array kSmsNames = std::to_array<SmsName>({
    {"gsm_a.rp.msg_type", "RP-Message-Type"},
    {"gsm_a.rp.rp_message_reference", "RP-Message-Reference"},
    {"gsm_a.dtap.cld_party_bcd_num", "RP-Originator-Address"},
    {"gsm_a.dtap.cld_party_bcd_num", "RP-Destination-Address"},
    {"gsm_a.rp.cause", "RP-Cause"},
    {"gsm_sms.tp-mti", "TP-MTI"},
    {"gsm_sms.tp-rd", "TP-MTI", "TP-RD"},
    {"gsm_sms.tp-mms", "TP-MTI", "TP-MMS"},
    {"gsm_sms.tp-lp", "TP-MTI", "TP-LP"},
    {"gsm_sms.tp-vpf", "TP-MTI", "TP-VPF"},
    {"gsm_sms.tp-sri", "TP-MTI", "TP-SRI"},
    {"gsm_sms.tp-srr", "TP-MTI", "TP-SRR"},
    {"gsm_sms.tp-srq", "TP-MTI", "TP-SRQ"},
    {"gsm_sms.tp-udhi", "TP-MTI", "TP-UDHI"},
    {"gsm_sms.tp-rp", "TP-MTI", "TP-RP"},
    {"gsm_sms.tp-mr", "TP-MR"},
    {"gsm_sms.tp-oa", "TP-OA"},
    {"gsm_sms.tp-da", "TP-DA"},
    {"gsm_sms.tp-ra", "TP-RA"},
    {"gsm_sms.tp-pid", "TP-PID"},
    {"gsm_sms.tp-dcs", "TP-DCS"},
    {"gsm_sms.tp-fcs", "TP-FCS"},
    {"gsm_sms.tp.parameter_indicator", "TP-PI"},
    {"gsm_sms.tp.command_type", "TP-CT"},
    {"gsm_sms.tp.message_number", "TP-MN"},
});

constexpr auto kSmsFilterNames = [] {
  std::array<const char*, kSmsNames.size()> names{};
  std::ranges::transform(kSmsNames, names.begin(), &SmsName::filter_name);
  return names;
}();

std::string hex_of(Bytes bytes) {
  std::string text;
  for (const std::uint8_t octet : bytes) {
    text += "0123456789abcdef"[octet >> 4];
    text += "0123456789abcdef"[octet & 15];
  }
  return text;
}

// TS 23.040 9.2.3.11: pairs of digits, the first in the low half; the zone is in quarters of an hour.
std::string time_of(Bytes octets) {
  const auto pair = [octets](std::size_t i) { return (octets[i] & 15) << 4 | octets[i] >> 4; };
  const int quarters = (octets[6] & 7) * 10 + (octets[6] >> 4);
  return fmt::format("{:02x}-{:02x}-{:02x}T{:02x}:{:02x}:{:02x}{}{:02}:{:02}", pair(0), pair(1), pair(2),
                     pair(3), pair(4), pair(5), (octets[6] & 8) != 0 ? '-' : '+', quarters / 4,
                     quarters % 4 * 15);
}

// For elements that Wireshark has no single field for, or misplaces: TP-UDL after an enhanced validity
// period, and all that follows an extended TP-PI.
std::string plain_value(const SmsElement& element) {
  switch (element.kind) {
    case SmsElement::Kind::time:
      return time_of(element.value);
    case SmsElement::Kind::data:
      return hex_of(element.value);
    case SmsElement::Kind::address:
      return {};
    default:
      return std::to_string(element.value[0]);
  }
}

// TP-MTI chooses the table, and the headers must not be held to the wrong one.
body::SmsPdu undecoded(const body::SmsLayout& layout, const std::string& why) {
  body::SmsPdu result{.unavailable = why};
  const auto first_octet = std::ranges::find(layout.elements, "TP-MTI", &SmsElement::name);
  if (first_octet != layout.elements.end()) {
    result.fields.push_back({"TP-MTI", std::to_string(first_octet->value[0] & 3)});
  }
  return result;
}

}  // namespace

body::SmsPdu decode_sms(std::string_view pdu) {
  const Bytes bytes = as_bytes(pdu);
  const body::SmsLayout layout = body::lay_out_sms(bytes);
  const LoadedModule& loaded = start_module();
  if (loaded.module == nullptr) return undecoded(layout, loaded.error);

  const std::vector<Field> fields = loaded.module->dissect("gsm_a_rp", bytes, kSmsFilterNames);
  body::SmsPdu result{.error = layout.error};
  for (const SmsElement& element : layout.elements) {
    const auto start = static_cast<std::size_t>(element.value.data() - bytes.data());
    const std::size_t listed = result.fields.size();
    for (const Field& field : fields) {
      const SmsName& name = kSmsNames[field.index];
      if (name.element != element.name || field.offset - start >= element.value.size()) continue;
      result.fields.push_back({std::string(name.flag.empty() ? name.element : name.flag), field.value});
    }
    if (result.fields.size() == listed)
      result.fields.push_back({std::string(element.name), plain_value(element)});
  }
  return result;
}

}  // namespace imslint::wireshark
