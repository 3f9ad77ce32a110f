#pragma once

#include <optional>
#include <string_view>

#include "base/time.h"

namespace imslint::logs {

// The first hh:mm:ss in a line of a log, with its fraction, the date before it and its offset from UTC; or
// else a Unix time. What the line leaves out of the date is taken from `previous`, as far as that has it.
std::optional<Micros> find_log_time(std::string_view line, Micros previous);

}  // namespace imslint::logs
