#include "ims/assumptions.h"

#include <algorithm>

namespace imslint::ims {

void Assumptions::note_security(Security mechanism, bool is_declared, std::uint64_t frame) {
  const std::string_view name = mechanism == Security::ipsec    ? "ipsec"
                                : mechanism == Security::digest ? "digest"
                                                                : "giba";
  const std::string_view source = is_declared                      ? "profile"
                                  : mechanism == Security::unknown ? "assumed"
                                                                   : "trace";
  const auto is_same = [&](const SecurityRecord& known) {
    return known.mechanism == name && known.source == source;
  };
  if (std::ranges::none_of(security, is_same)) security.push_back({name, source, frame});
}

void Assumptions::note_inferred(std::string_view name, std::string value, std::uint64_t frame) {
  const auto is_same = [&](const InferredRecord& known) {
    return known.name == name && known.value == value;
  };
  if (inferred.size() < kMaxInferred && std::ranges::none_of(inferred, is_same))
    inferred.push_back({name, std::move(value), frame});
}

}  // namespace imslint::ims
