#pragma once

#include <string>

#include "base/error.h"

namespace imslint {

// An InputError that already names its file and line.
class LocatedError : public InputError {
 public:
  using InputError::InputError;
};

// Runs `work`, and puts the text that `place` returns before the cause of an error that has no place yet.
template <class Place, class Work>
auto located(Place place, Work work) {
  try {
    return work();
  } catch (const LocatedError&) {
    throw;
  } catch (const InputError& error) {
    throw LocatedError(place() + error.what());
  }
}

}  // namespace imslint
