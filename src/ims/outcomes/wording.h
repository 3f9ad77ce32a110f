#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "base/envelope.h"
#include "sip/message.h"

// The parts of which the texts of causes are made.
namespace imslint::ims {

// "UE" or "network".
constexpr std::string_view party(Sender side) {
  return side == Sender::ue ? "UE" : "network";
}

// In order, without repeats and zeros.
std::vector<std::uint64_t> frames_of(std::vector<std::uint64_t> frames);

// All values of a header, joined by commas.
std::string joined(const sip::Message& message, sip::HeaderId header);

// "403 Forbidden (Warning: ...; Reason: ...)", or for a request "BYE (Reason: ...)".
std::string with_its_reasons(const sip::Message& message);

}  // namespace imslint::ims
