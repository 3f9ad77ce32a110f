#pragma once

#include "cli/command.h"

namespace imslint::cli {

void define_rules(Command& command);
void define_explain(Command& command);

}  // namespace imslint::cli
