#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "ims/security.h"

namespace imslint::rules {

// What the user declares of the UE (ICS) and of the bench (IXIT).
struct Profile {
  // One bit per capability, in the order of the vocabulary.
  std::uint64_t declared = 0;
  std::uint64_t supported = 0;
  std::optional<std::uint64_t> release;
  ims::Security security = ims::Security::unknown;
  // The values of each parameter, in the order of the vocabulary; none if not given.
  std::vector<std::vector<std::string>> parameters;
};

}  // namespace imslint::rules
