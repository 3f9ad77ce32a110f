#pragma once

#include <string>

#include "rules/language/table.h"

namespace imslint::rules {

// What a selector selects, in words.
struct Subject {
  std::string part;   // "the tag parameter"; empty for all of the place
  std::string place;  // "From", "the audio stream"

  std::string whole() const { return part.empty() ? place : part + " in " + place; }
};

// `selector` is one of the row's.
Subject subject_of(const Selector& selector, const Row& row);

}  // namespace imslint::rules
