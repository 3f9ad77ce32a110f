#pragma once

#include <cstdint>

#include "capture/input_stream.h"
#include "extract/outbox.h"

namespace imslint::extract {

struct LogCounts {
  std::uint64_t lines = 0;
  std::uint64_t messages = 0;  // read or not
};

// Puts the messages of a text log in the outbox. Its lines are numbered on from `lines_before`.
LogCounts read_text_log(capture::InputStream& input, std::uint64_t lines_before, Outbox& outbox);

}  // namespace imslint::extract
