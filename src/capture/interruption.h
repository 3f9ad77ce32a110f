#pragma once

namespace imslint::capture {

// While one of these lives, Ctrl-C ends the input from pipes and not the program. Pressed again, a second or
// more later, it ends the program.
class Interruption {
 public:
  Interruption();
  ~Interruption();
  Interruption(const Interruption&) = delete;
  Interruption& operator=(const Interruption&) = delete;

  // Waits until `descriptor` can be read. False if Ctrl-C has ended the input.
  bool wait_for(int descriptor) const;
  bool has_happened() const;
};

}  // namespace imslint::capture
