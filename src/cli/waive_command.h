#pragma once

#include "cli/command.h"

namespace imslint::cli {

void define_waive(Command& command);

}  // namespace imslint::cli
