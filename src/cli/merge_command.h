#pragma once

#include "cli/command.h"

namespace imslint::cli {

void define_merge(Command& command);

}  // namespace imslint::cli
