#pragma once

#include "logs/line.h"

namespace imslint::logs {

// Gives `sink` the lines that a logger has packed into this one, as syslog and JSON lines do, or else the
// line itself. All have their characters restored.
void unpack_line(Line&& line, const LineSink& sink);

}  // namespace imslint::logs
