#pragma once

#include "cli/command.h"

namespace imslint::cli {

void define_decrypt(Command& command);

}  // namespace imslint::cli
