#pragma once

#include <algorithm>
#include <cstdint>
#include <string_view>

namespace imslint::rules {

// Keeps judging linear in the size of the capture. Rows compare lists with lists, and small messages with
// large earlier ones, so a message earns work by its size, and draws on a reserve beyond that. The unit is
// about one byte looked at, which unlike a clock gives the same result on every run.
class WorkBudget {
 public:
  void start_message(std::size_t bytes) {
    left_ =
        std::min(std::max<std::int64_t>(left_, 0) + kPerMessage + kPerByte * static_cast<std::int64_t>(bytes),
                 kReserve);
  }

  // False once nothing is left.
  bool spend(std::size_t bytes) {
    left_ -= kPerStep + static_cast<std::int64_t>(bytes);
    return !is_spent();
  }

  bool spend_on_comparing(std::string_view a, std::string_view b) {
    const std::size_t bytes = a.size() + b.size();
    // Long values may have many parameters, each of which is looked for in the other.
    return spend(bytes <= 128 ? bytes : 4 * bytes);
  }

  bool is_spent() const { return left_ < 0; }

 private:
  static constexpr std::int64_t kPerStep = 16;
  static constexpr std::int64_t kPerByte = 256;
  static constexpr std::int64_t kPerMessage = 64 << 10;
  static constexpr std::int64_t kReserve = 32 << 20;

  std::int64_t left_ = kReserve;
};

}  // namespace imslint::rules
