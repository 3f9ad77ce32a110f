#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace imslint::run {

struct CaptureFiles {
  std::vector<std::string> captures;
  std::vector<std::string> skipped;  // found in a folder, and plainly no capture
};

// Replaces each folder among `arguments` with the files under it, in the order of their names (2 before 10).
// A file in doubt is kept, so that it is reported rather than passed over. `others` are the run's own key,
// profile and output files. Throws InputError for a folder that holds no capture.
CaptureFiles find_capture_files(const std::vector<std::string>& arguments,
                                const std::vector<std::string>& others);

// Of those that are regular files.
std::uint64_t total_bytes(const std::vector<std::string>& files);

}  // namespace imslint::run
