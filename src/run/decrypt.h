#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "base/capture_summary.h"
#include "base/output_file.h"

namespace imslint::ipsec {
class Secrets;
}

namespace imslint::run {

using FrameComments = std::multimap<std::uint64_t, std::string>;

// Writes the recording as pcapng, frame for frame. A frame that completes a readable ESP packet comes to hold
// the innermost clear IP packet under the frame's link header; all others are copied. Does not commit `out`.
CaptureSummary decrypt_capture(const std::vector<std::string>& files, const ipsec::Secrets& secrets,
                               OutputFile& out, const FrameComments& comments = {});

}  // namespace imslint::run
