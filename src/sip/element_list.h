#pragma once

#include <algorithm>
#include <cstdint>
#include <iterator>
#include <span>

#include "sip/message_parts.h"

namespace imslint::sip {

// An Element in a third of its size, as messages are kept for as long as later ones are compared with them.
struct PackedElement {
  std::uint32_t start = 0;       // in the message's bytes
  std::int32_t value_shift = 0;  // from there
  std::uint16_t size = 0, value_size = 0, params_shift = 0, params_size = 0;

  // `text` is the first character of the element.
  Element at(const char* text) const {
    return {{text, size}, {text + value_shift, value_size}, {text + params_shift, params_size}};
  }
};

// The values of one header.
class ElementList {
 public:
  class Iterator {
   public:
    using iterator_category = std::forward_iterator_tag;
    using value_type = Element;
    using reference = Element;
    using pointer = void;
    using difference_type = std::ptrdiff_t;

    Iterator() = default;
    Iterator(const PackedElement* packed, const char* bytes) : packed_(packed), bytes_(bytes) {}

    Element operator*() const { return packed_->at(bytes_ + packed_->start); }
    Iterator& operator++() {
      ++packed_;
      return *this;
    }
    Iterator operator++(int) { return {packed_++, bytes_}; }
    bool operator==(const Iterator& other) const { return packed_ == other.packed_; }

   private:
    const PackedElement* packed_ = nullptr;
    const char* bytes_ = nullptr;
  };

  ElementList(std::span<const PackedElement> packed, const char* bytes) : packed_(packed), bytes_(bytes) {}

  Iterator begin() const { return {packed_.data(), bytes_}; }
  Iterator end() const { return {packed_.data() + packed_.size(), bytes_}; }
  std::size_t size() const { return packed_.size(); }
  bool empty() const { return packed_.empty(); }
  Element operator[](std::size_t position) const { return *Iterator(&packed_[position], bytes_); }
  ElementList take(std::size_t most) const { return {packed_.first(std::min(most, size())), bytes_}; }
  Element front() const { return (*this)[0]; }
  Element back() const { return (*this)[size() - 1]; }
  // Whether each is `same` as the one at its place in `other`, or in the reverse of that.
  bool pairs_with(const ElementList& other, bool reversed, auto&& same) const {
    if (size() != other.size()) return false;
    for (std::size_t i = 0; i < size(); ++i) {
      if (!same((*this)[i], other[reversed ? size() - 1 - i : i])) return false;
    }
    return true;
  }
  const PackedElement& packed(std::size_t position) const { return packed_[position]; }

 private:
  std::span<const PackedElement> packed_;
  const char* bytes_;
};

}  // namespace imslint::sip
