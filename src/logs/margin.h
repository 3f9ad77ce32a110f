#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

namespace imslint::logs {

// What a logger puts before each line of a message, known by an example. Times and counters may differ from
// line to line, also in width.
struct Margin {
  std::string_view example;
  // Numbers that stand alone name the process and thread, so a line with others is foreign.
  bool has_ids = false;

  // The width of this margin in the line, if the line has it.
  std::optional<std::size_t> width_in(std::string_view line) const;
};

}  // namespace imslint::logs
