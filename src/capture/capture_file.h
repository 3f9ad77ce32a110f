#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "capture/frame_source.h"
#include "capture/input_stream.h"

namespace imslint::capture {

// Opens a regular file that is not plain pcap or pcapng. Null, with the cause in its second argument, on
// failure.
using SecondReader = std::function<std::unique_ptr<FrameSource>(const std::string&, std::string&)>;

// The frames of `input`, from pcap or pcapng as far as they can be read and from `second_reader`, which may
// be empty, after that. Throws InputError if neither can open it. `input` must be unread, and outlive the
// source.
std::unique_ptr<FrameSource> open_capture(InputStream& input, const SecondReader& second_reader = {});

// The files of a rotated recording by the time of their first frames; one that has no such time keeps its
// place.
std::vector<std::string> in_recording_order(const std::vector<std::string>& paths);

}  // namespace imslint::capture
