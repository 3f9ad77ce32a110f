#pragma once

#include <string_view>
#include <vector>

#include "sip/message_parts.h"

namespace imslint::sip {

struct ParsedMessage {
  Outline outline;
  std::vector<Header> headers;
  std::vector<Element> elements;
  std::vector<Defect> defects;
};

// Splits and checks `bytes` in place. The result lasts until this thread's next call.
const ParsedMessage& parse_in_place(std::string_view bytes);

}  // namespace imslint::sip
