#pragma once

#include <string>
#include <string_view>

namespace imslint {

// UTF-8 without a byte-order mark, from UTF-8 or UTF-16 (with a mark, or told by its zero bytes).
// Line endings are kept.
std::string decode_text(std::string_view bytes);

// A whole text file through decode_text. Throws InputError, which calls the file a `what` ("key file").
std::string read_text_file(const std::string& path, std::string_view what);

}  // namespace imslint
