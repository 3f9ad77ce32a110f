#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace imslint::report {

// A piece of text that its surroundings show to be personal.
struct PersonalData {
  enum class Kind : std::uint8_t {
    user,    // the user part of a URI, a user name or a display name
    place,   // a cell, an access point, coordinates or a street address
    opaque,  // free text or a secret-derived value, which means nothing outside this spot
  };

  std::string_view text;
  Kind kind = Kind::user;
};

// In order and without overlaps. `text` is a SIP message or any part of one, well formed or not.
std::vector<PersonalData> find_personal_data(std::string_view text);

// A SIP message without those bodies, or parts of its body, that may hold what people wrote.
std::string remove_user_content(std::string_view message, bool whole_body);

inline constexpr std::string_view kRemoved = "[removed]";

}  // namespace imslint::report
