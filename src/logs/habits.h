#pragma once

#include <cstddef>

namespace imslint::logs {

// What the messages so far have shown of the logger.
struct Habits {
  std::size_t wrap_width = 0;
  std::size_t clip_width = 0;     // at which it cuts lines off
  std::size_t longest_whole = 0;  // of the heads that it has not cut
  bool drops_empty_lines = false;
};

}  // namespace imslint::logs
