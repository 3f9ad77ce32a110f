// A capture file or text log, through the whole pipeline to a report.
#include "pipeline.h"

namespace imslint::fuzz {

void run(std::string_view input) {
  const MemoryFile file(input);
  report::Report report = check_file(file.path(), check_options(input.size()));
  write_report(report, input.size());
}

}  // namespace imslint::fuzz
