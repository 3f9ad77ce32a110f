#pragma once

#include "cli/command.h"

namespace imslint::cli {

void define_profile(Command& command);

}  // namespace imslint::cli
