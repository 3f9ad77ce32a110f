#pragma once

#include <optional>

#include "ims/server_port.h"
#include "sip/message.h"

namespace imslint::ims {

// What later messages tell about one that has waited for them.
struct Preview {
  sip::MessagePtr answer;  // the final response to a REGISTER
  std::optional<PortSighting> server_port;
};

}  // namespace imslint::ims
