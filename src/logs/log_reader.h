#pragma once

#include <string_view>

#include "capture/input_stream.h"
#include "logs/line_window.h"

namespace imslint::logs {

// Whether a file with these first bytes is text, in UTF-8 or UTF-16.
bool starts_as_text(std::string_view head);

// All of the input as UTF-8.
TextSource text_of(capture::InputStream& input);

}  // namespace imslint::logs
