#pragma once

#include <optional>
#include <string_view>

#include "base/time.h"

namespace imslint::logs {

// The first hh:mm:ss in a line of a log, with its fraction and the ISO date before it, read as UTC. Without a
// date it falls on the day of `previous`, or on the next if midnight has passed.
std::optional<Micros> find_log_time(std::string_view line, Micros previous);

}  // namespace imslint::logs
