#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "sip/message_parts.h"

namespace imslint::sip {

struct ParsedMessage {
  Outline outline;
  std::vector<Header> headers;
  std::vector<Element> elements;
  std::vector<Defect> defects;
  // What views point to that the message does not spell out: a decoded body, a media type without spaces.
  std::string derived;
};

// Splits and checks `bytes` in place. The result lasts until this thread's next call.
const ParsedMessage& parse_in_place(std::string_view bytes);

}  // namespace imslint::sip
