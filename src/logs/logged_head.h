#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "logs/habits.h"
#include "logs/rows.h"

namespace imslint::logs {

enum class Damage : std::uint8_t { none, cut, garbled, no_headers, no_start_line };

// The start line and headers of a message, as they were sent.
struct Head {
  std::string text;  // with CRLF and the empty line
  Damage damage = Damage::none;
  std::size_t rows = 0;  // that it takes, with the empty line
  std::optional<std::uint64_t> length;
  std::string type;
};

Head restore_head(std::span<const Row> rows, Habits& habits);

}  // namespace imslint::logs
