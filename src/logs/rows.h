#pragma once

#include <cstddef>
#include <string_view>
#include <vector>

#include "logs/line_window.h"

namespace imslint::logs {

// A line that may belong to a message, without the logger's margin.
struct Row {
  std::string_view text;
  LogLine* line = nullptr;
  bool had_dot = false;    // for its CR
  bool is_shared = false;  // the next message starts on the same line
  bool lacks_margin = false;

  bool is_blank() const;
  // Of the whole line in characters, without blanks at its end.
  std::size_t width() const;
};

// From the start line that the window begins with, up to the next message. Lines with another margin are left
// out. Empty if no header follows the start line.
void gather_rows(LineWindow& window, std::vector<Row>& rows);

}  // namespace imslint::logs
