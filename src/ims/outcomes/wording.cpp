#include "ims/outcomes/wording.h"

#include <fmt/core.h>

#include <algorithm>

namespace imslint::ims {

std::vector<std::uint64_t> frames_of(std::vector<std::uint64_t> frames) {
  std::erase(frames, 0);
  std::ranges::sort(frames);
  frames.erase(std::unique(frames.begin(), frames.end()), frames.end());
  return frames;
}

std::string joined(const sip::Message& message, sip::HeaderId header) {
  std::string text;
  for (const sip::Element& element : message.elements(header))
    text.append(text.empty() ? "" : ", ").append(element.text);
  return text;
}

std::string with_its_reasons(const sip::Message& message) {
  std::string reasons;
  for (const sip::HeaderId header :
       {sip::HeaderId::warning, sip::HeaderId::reason, sip::HeaderId::retry_after}) {
    if (!message.has(header)) continue;
    reasons += fmt::format("{}{}: {}", reasons.empty() ? " (" : "; ", sip::header_info(header).name,
                           joined(message, header));
  }
  if (!reasons.empty()) reasons += ')';
  if (message.is_request()) return std::string(message.method()) + reasons;
  return fmt::format("{} {}{}", message.status(), message.reason(), reasons);
}

}  // namespace imslint::ims
