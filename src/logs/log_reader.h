#pragma once

#include <string_view>

#include "capture/input_stream.h"
#include "logs/text_log.h"

namespace imslint::logs {

// Whether a file with these first bytes is text, in UTF-8 or UTF-16.
bool starts_as_text(std::string_view head);

// Gives `log` all of the input as UTF-8, and finishes it.
void read_log(capture::InputStream& input, TextLog& log);

}  // namespace imslint::logs
