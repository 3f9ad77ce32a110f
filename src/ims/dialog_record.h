#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace imslint::ims {

struct DialogRecord {
  std::string ue;
  std::string call_id;
  std::string_view state;  // "early", "confirmed" or "terminated"
  std::vector<std::uint64_t> messages;
};

}  // namespace imslint::ims
