#pragma once

#include "cli/command.h"

namespace imslint::cli {

void define_keys(Command& command);

}  // namespace imslint::cli
