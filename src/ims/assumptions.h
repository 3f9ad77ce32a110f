#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "ims/security.h"

namespace imslint::ims {

struct SecurityRecord {
  std::string_view mechanism;  // as in a profile: "ipsec", "giba" or "digest"
  std::string_view source;     // "profile", "trace" or "assumed"
  std::uint64_t frame = 0;     // of the first message that was judged by it
};

struct InferredRecord {
  std::string_view name;  // docs/judging.md lists them
  std::string value;
  std::uint64_t frame = 0;  // that showed it
};

// What the verdicts on one UE rest on, beside its messages.
struct Assumptions {
  static constexpr std::size_t kMaxInferred = 32;

  // An unknown mechanism stands for GIBA, assumed for want of any sign.
  void note_security(Security mechanism, bool is_declared, std::uint64_t frame);
  void note_inferred(std::string_view name, std::string value, std::uint64_t frame);

  std::vector<SecurityRecord> security;
  std::vector<InferredRecord> inferred;
};

}  // namespace imslint::ims
