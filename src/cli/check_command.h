#pragma once

#include "base/address.h"
#include "cli/command.h"

namespace imslint::cli {

void define_check(Command& command);

// The values of --ue. Throws InputError.
std::vector<Endpoint> parse_ue_addresses(const std::vector<std::string>& texts);

}  // namespace imslint::cli
