#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

namespace imslint::logs {

struct Line {
  std::string text;
  std::uint64_t number = 0;      // of the line of the file that it comes from
  std::string_view ending;       // a literal; empty where the file or a record ends without one
  bool is_aside = false;         // the logger's own words, never a part of a message
  std::size_t shown_ending = 0;  // the width that its line end took, as ^M does
  bool was_respelled = false;    // it had characters of several bytes, so its width is in doubt
  bool is_cut = false;           // the logger shows only the start of it
};

// Takes the lines that one step has made for the next.
using LineSink = std::function<void(Line&&)>;

}  // namespace imslint::logs
