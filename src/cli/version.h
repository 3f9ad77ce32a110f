#pragma once

#include <string>

namespace imslint::cli {

// The version of imslint, then a line for each library.
std::string version_text();

}  // namespace imslint::cli
