#pragma once

#include <string>
#include <vector>

namespace imslint::body {

struct SmsField {
  std::string name;   // as in TS 24.011 and TS 23.040: "RP-Message-Type", "TP-MTI" (see docs/sms.md)
  std::string value;  // a decimal number, an address's digits, a time stamp, or hex for user data
};

// An application/vnd.3gpp.sms body.
struct SmsPdu {
  std::vector<SmsField> fields;
  std::string error;        // why the PDU is malformed
  std::string unavailable;  // why no decoder could look at it; TP-MTI is then the only field
};

}  // namespace imslint::body
