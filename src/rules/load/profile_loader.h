#pragma once

#include <string>

#include "rules/language/condition.h"
#include "rules/language/profile.h"

namespace imslint::rules {

// An empty path gives the profile that declares nothing. Throws InputError.
Profile load_profile(const std::string& path, const Vocabulary& vocabulary);

}  // namespace imslint::rules
