#pragma once

#include <span>
#include <string_view>

namespace imslint {

// A file built into the binary by cmake/Embed.cmake.
struct EmbeddedFile {
  std::string_view name;
  std::string_view text;
};

}  // namespace imslint
