#pragma once

#include <optional>

#include "body/sdp.h"

// The b=AS, in kbit/s, that the highest codec mode of an audio stream needs with one frame in each packet
// (TS 26.114 6.2.5). They know AMR, AMR-WB, EVS and G.711.
namespace imslint::body {

// With the stream's own IP version and payload formats. Nothing if no codec is known.
std::optional<unsigned> least_bandwidth(const SdpStream& stream);

// With IPv6 and the longest payload format. Nothing if a codec is unknown.
std::optional<unsigned> most_bandwidth(const SdpStream& stream);

}  // namespace imslint::body
