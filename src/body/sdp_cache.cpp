#include "body/sdp_cache.h"

#include <array>
#include <string>

#include "base/fingerprint.h"

namespace imslint::body {
namespace {

constexpr std::size_t kLargestKeptSdp = 4096;

struct OwnedSdp {
  explicit OwnedSdp(std::string_view original) : text(original), sdp(text) {}

  std::string text;
  Sdp sdp;
};

}  // namespace

std::shared_ptr<const Sdp> read_sdp(std::string_view text) {
  thread_local std::array<std::shared_ptr<const OwnedSdp>, 512> recent;
  std::shared_ptr<const OwnedSdp>& slot = recent[fingerprint(text) % recent.size()];
  if (slot && slot->text == text) return {slot, &slot->sdp};
  const auto owned = std::make_shared<const OwnedSdp>(text);
  if (text.size() <= kLargestKeptSdp) slot = owned;
  return {owned, &owned->sdp};
}

}  // namespace imslint::body
