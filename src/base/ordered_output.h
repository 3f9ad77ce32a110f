#pragma once

#include <cstddef>
#include <functional>

#include "base/output.h"

namespace imslint {

// Has up to `threads` threads call `make(index, piece)` for each of `count` pieces, and writes the pieces to
// `out` in the order of their indexes. Each thread holds one piece at a time.
void write_in_order(std::size_t count, unsigned threads,
                    const std::function<void(std::size_t, Output&)>& make, Output& out);

}  // namespace imslint
