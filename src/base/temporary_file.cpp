#include "base/temporary_file.h"

#include <fcntl.h>
#include <unistd.h>

#include <cstdlib>

namespace imslint {

std::string temporary_folder() {
  const char* const chosen = std::getenv("TMPDIR");
  return chosen != nullptr && *chosen != '\0' ? chosen : "/tmp";
}

int open_temporary_file() {
  std::string name = temporary_folder() + "/imslint-XXXXXX";
  const int descriptor = mkostemp(name.data(), O_CLOEXEC);
  if (descriptor >= 0) unlink(name.c_str());
  return descriptor;
}

}  // namespace imslint
