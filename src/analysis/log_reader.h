#pragma once

#include <cstdint>
#include <string_view>

#include "analysis/delivery.h"
#include "capture/input_stream.h"

namespace imslint::analysis {

// Whether a file with these first bytes is text, in UTF-8 or UTF-16.
bool starts_as_text(std::string_view head);

struct LogCounts {
  std::uint64_t lines = 0;
  std::uint64_t messages = 0;
};

// Delivers the messages of a text log. Its lines are numbered on from `lines_before`.
LogCounts read_text_log(capture::InputStream& input, std::uint64_t lines_before, Delivery& delivery);

}  // namespace imslint::analysis
