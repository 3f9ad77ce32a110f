#pragma once

#include <string_view>

#include "ims/observed.h"

namespace imslint::ims {

// The session description that a message carries (RFC 3261 13.2.1).
struct Description {
  ObservedPtr message;    // null: there is none
  std::string_view text;  // empty: there is one, but it cannot be read

  explicit operator bool() const { return message != nullptr; }
};

Description description_of(const ObservedPtr& message);

// Whether two differ in more than their o= lines and white space.
bool differ(const Description& a, const Description& b);

}  // namespace imslint::ims
