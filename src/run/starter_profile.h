#pragma once

#include <string>

#include "run/capture_check.h"

namespace imslint::run {

// A profile, as JSON, of what the one UE in a capture shows. Throws InputError if the capture is unreadable
// or has no UE or several.
std::string starter_profile(const std::string& file, const CheckOptions& options);

}  // namespace imslint::run
