#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "capture/frame_source.h"
#include "capture/input_stream.h"

namespace imslint::capture {

// Whether the bytes start as pcap or pcapng does.
bool has_pcap_magic(std::string_view head);

// Reads pcap through libpcap. Null, with the cause in `why_not`, if it refuses the file's header. `input`
// must outlive the source.
std::unique_ptr<FrameSource> open_with_libpcap(InputStream& input, std::string& why_not);

}  // namespace imslint::capture
