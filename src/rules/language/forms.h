#pragma once

#include <span>
#include <string_view>

#include "rules/language/value.h"

namespace imslint::rules {

// A shape that a value can be required to have, with the check "form".
struct Form {
  std::string_view name;
  std::string_view description;
  bool (*fits)(const Value& value);
};

std::span<const Form> forms();

}  // namespace imslint::rules
