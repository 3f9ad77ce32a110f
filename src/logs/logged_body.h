#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "logs/logged_head.h"

namespace imslint::logs {

struct Body {
  enum class State : std::uint8_t {
    exact,   // it has the length that the message declares
    edited,  // whole by its own form, but of another length
    lost,    // left out, cut, or not shown byte for byte
  };

  std::string text;  // empty if lost
  State state = State::exact;
  std::size_t rows = 0;  // that it takes
};

// `rows` are those that follow the head.
Body restore_body(const Head& head, std::span<const Row> rows, const Habits& habits);

}  // namespace imslint::logs
