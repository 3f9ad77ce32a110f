#pragma once

#include <memory>
#include <string>

#include "capture/frame_source.h"
#include "capture/input_stream.h"

namespace imslint::capture {

// Reads pcapng in one pass. libpcap takes one link type a file and hides the other blocks, and libwiretap
// must seek, which a pipe cannot. Null, with the cause in `why_not`, for a bad section header. `input` must
// start as pcapng, and outlive the source.
std::unique_ptr<FrameSource> open_pcapng(InputStream& input, std::string& why_not);

}  // namespace imslint::capture
