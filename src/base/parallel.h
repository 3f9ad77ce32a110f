#pragma once

#include <cstddef>
#include <functional>

namespace imslint {

// Unlike hardware_concurrency, this honours taskset and a container's CPU set.
unsigned usable_cores();

// Calls `task` with 0 to `count` - 1, starting them in that order on up to `threads` threads, the caller's
// included. After an exception no task starts, and it is thrown again once the running ones have ended.
void run_in_parallel(std::size_t count, std::size_t threads, const std::function<void(std::size_t)>& task);

}  // namespace imslint
