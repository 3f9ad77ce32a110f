#include "body/sdp_preconditions.h"

#include <algorithm>

#include "base/text.h"

namespace imslint::body {
namespace {

// Each is mirrored by the one as far from the other end.
constexpr std::string_view kResources[] = {"local send", "local recv",  "e2e send",
                                           "e2e recv",   "remote send", "remote recv"};

bool states(const SdpStream& stream, std::string_view attribute, std::string_view strength,
            std::string_view resource) {
  return std::ranges::any_of(stream.preconditions, [&](const SdpPrecondition& line) {
    return line.attribute == attribute && iequals(line.strength, strength) &&
           std::ranges::count(resources_of(line), resource) > 0;
  });
}

}  // namespace

std::span<const std::string_view> resources_of(const SdpPrecondition& line) {
  for (std::size_t send = 0; send < std::size(kResources); send += 2) {
    if (!iequals(line.status_type, kResources[send].substr(0, kResources[send].find(' ')))) continue;
    if (iequals(line.direction, "sendrecv")) return {&kResources[send], 2};
    if (iequals(line.direction, "send")) return {&kResources[send], 1};
    if (iequals(line.direction, "recv")) return {&kResources[send + 1], 1};
  }
  return {};
}

std::string_view sdp_mirrored(std::string_view text) {
  if (const auto* row = std::ranges::find(kResources, text); row != std::end(kResources))
    return *(std::end(kResources) - 1 - (row - kResources));
  if (iequals(text, "send")) return "recv";
  if (iequals(text, "recv")) return "send";
  if (iequals(text, "sendonly")) return "recvonly";
  return iequals(text, "recvonly") ? "sendonly" : text;
}

bool may_have_preconditions(std::string_view sdp) {
  return sdp.find("a=des:") != std::string_view::npos;
}

bool lacks_resources(const Sdp& own, const Sdp& peer) {
  return std::ranges::any_of(own.streams(), [&](const SdpStream& stream) {
    const SdpStream* other = stream.place < peer.streams().size() ? &peer.streams()[stream.place] : nullptr;
    if (!stream.is_active() || stream.preconditions.empty()) return false;
    if (other && (!other->is_active() || other->preconditions.empty())) return false;
    return std::any_of(kResources, kResources + 2, [&](std::string_view resource) {
      const bool is_mandatory = states(stream, "des", "mandatory", resource) ||
                                (other && states(*other, "des", "mandatory", sdp_mirrored(resource)));
      return is_mandatory && !states(stream, "curr", "", resource);
    });
  });
}

}  // namespace imslint::body
