#pragma once

#include <algorithm>
#include <vector>

#include "rules/language/value.h"

namespace imslint::rules {

// The values of the selections in progress. Unlike a vector, it pushes and shrinks in a few instructions.
class ValueStack {
 public:
  std::size_t size() const { return size_; }
  Value& operator[](std::size_t position) { return values_[position]; }
  const Value& operator[](std::size_t position) const { return values_[position]; }

  [[gnu::always_inline]] Value& push() {
    if (size_ == capacity_) [[unlikely]]
      grow();
    return values_[size_++];
  }
  void shrink_to(std::size_t size) { size_ = size; }
  void erase(std::size_t begin, std::size_t end) {
    std::copy(values_.data() + end, values_.data() + size_, values_.data() + begin);
    size_ -= end - begin;
  }
  void reverse_from(std::size_t begin) { std::reverse(values_.data() + begin, values_.data() + size_); }

 private:
  [[gnu::noinline]] void grow() { values_.resize(capacity_ = capacity_ * 2 + 64); }

  std::vector<Value> values_;
  std::size_t size_ = 0;
  std::size_t capacity_ = 0;
};

}  // namespace imslint::rules
