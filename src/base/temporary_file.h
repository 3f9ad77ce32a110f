#pragma once

#include <string>

namespace imslint {

// $TMPDIR, or /tmp.
std::string temporary_folder();

// The descriptor of a new file there that has no name, so that nothing is left behind. Negative, with errno
// set, on failure.
int open_temporary_file();

}  // namespace imslint
