#pragma once

#include "cli/command.h"

namespace imslint::cli {

void define_check(Command& command);

}  // namespace imslint::cli
