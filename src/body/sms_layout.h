#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "base/bytes.h"

namespace imslint::body {

struct SmsElement {
  enum class Kind : std::uint8_t { octet, flags, address, time, data };

  std::string_view name;  // the first octet of a TPDU goes by "TP-MTI"
  Kind kind = Kind::octet;
  Bytes value;  // within the PDU, without a length octet
};

struct SmsLayout {
  std::vector<SmsElement> elements;  // as far as they could be told apart
  std::string error;
};

// Where each element of an RP message (TS 24.011 7.3) and of its TPDU (TS 23.040 9.2.2) lies, and the first
// length or type that is wrong. Wireshark reads on past most such faults without a word.
SmsLayout lay_out_sms(Bytes pdu);

}  // namespace imslint::body
