#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "report/model/report.h"
#include "run/capture_check.h"
#include "support.h"

namespace imslint::fuzz {

// A file in memory, for the readers that take a path.
class MemoryFile {
 public:
  explicit MemoryFile(std::string_view bytes = {});
  ~MemoryFile();
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;

  void replace(std::string_view bytes) const;
  std::string path() const { return "/proc/self/fd/" + std::to_string(descriptor_); }

 private:
  int descriptor_;
};

std::string sample_path(std::string_view name);

// The sample keys with the shipped rules. `variant` chooses edition, mode, procedure and profile.
run::CheckOptions check_options(std::size_t variant);

// Checks one file as `imslint check` does, on this thread.
report::Report check_file(const std::string& path, const run::CheckOptions& options);

// The same for messages that come from no file.
report::Report check_source(const run::MessageSource& source, const run::CheckOptions& options);

// For some values of `variant`, writes the report in the format that it chooses, maybe redacted. JSON must
// read back.
void write_report(report::Report& report, std::size_t variant);

}  // namespace imslint::fuzz
