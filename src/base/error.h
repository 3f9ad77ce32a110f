#pragma once

#include <stdexcept>

namespace imslint {

// Input that stops a run (exit 2). The text names the file, the place and the cause, and holds no key.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace imslint
