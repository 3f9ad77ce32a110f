#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "report/model/entries.h"

// The compact form in which entries wait in a spool. It never leaves the process, so unpack trusts it.
namespace imslint::report {

class Packer {
 public:
  [[gnu::always_inline]] void number(std::uint64_t value) { end_at(put_number(room(kLongestNumber), value)); }
  [[gnu::always_inline]] void string(std::string_view text) {
    char* const at = put_number(room(kLongestNumber + text.size()), text.size());
    end_at(at + text.copy(at, text.size()));
  }
  void append(std::string_view packed) {
    char* const at = room(packed.size());
    end_at(at + packed.copy(at, packed.size()));
  }
  std::string_view bytes() const { return {buffer_.data(), used_}; }
  void clear() { used_ = 0; }
  void free() {
    std::string().swap(buffer_);
    used_ = 0;
  }

 private:
  static constexpr std::size_t kLongestNumber = 10;

  // Seven bits a byte, the lowest first.
  static char* put_number(char* at, std::uint64_t value) {
    for (; value >= 0x80; value >>= 7) *at++ = static_cast<char>(value | 0x80);
    *at = static_cast<char>(value);
    return at + 1;
  }
  [[gnu::always_inline]] char* room(std::size_t size) {
    if (used_ + size > buffer_.size()) buffer_.resize(2 * (used_ + size));
    return buffer_.data() + used_;
  }
  void end_at(const char* end) { used_ = static_cast<std::size_t>(end - buffer_.data()); }

  std::string buffer_;
  std::size_t used_ = 0;
};

[[gnu::always_inline]] inline std::uint64_t unpack_number(const char*& bytes) {
  if (static_cast<std::uint8_t>(*bytes) < 0x80) return static_cast<std::uint8_t>(*bytes++);
  std::uint64_t number = 0;
  for (int shift = 0;; shift += 7) {
    const auto byte = static_cast<std::uint8_t>(*bytes++);
    number |= std::uint64_t{byte & 0x7FU} << shift;
    if (byte < 0x80) return number;
  }
}

template <class T>
inline void pack(Packer& bytes, const T& value) {
  if constexpr (std::is_base_of_v<std::string_view, T>) {
    bytes.string(value);
  } else if constexpr (std::is_scalar_v<T>) {
    bytes.number(static_cast<std::uint64_t>(value));
  } else if constexpr (std::is_same_v<T, Instant>) {
    pack(bytes, value.micros);
  } else if constexpr (std::is_same_v<T, Delay>) {
    pack(bytes, value.has_value());
    if (value) pack(bytes, *value);
  } else if constexpr (kIsList<T> || kIsNamed<T>) {
    bytes.number(value.size());
    for (const auto& item : value) pack(bytes, item);
  } else if constexpr (requires { value.second; }) {
    pack(bytes, value.first);
    pack(bytes, value.second);
  } else {
    T::fields(value, [&](std::string_view, const auto& field, IfEmpty = {}) { pack(bytes, field); });
  }
}

// The strings of `value` are views into `bytes`.
template <class T>
inline void unpack(const char*& bytes, T& value) {
  if constexpr (std::is_base_of_v<std::string_view, T>) {
    const std::size_t size = unpack_number(bytes);
    value = std::string_view(bytes, size);
    bytes += size;
  } else if constexpr (std::is_scalar_v<T>) {
    value = static_cast<T>(unpack_number(bytes));
  } else if constexpr (std::is_same_v<T, Instant>) {
    unpack(bytes, value.micros);
  } else if constexpr (std::is_same_v<T, Delay>) {
    value.reset();
    if (unpack_number(bytes) != 0) unpack(bytes, value.emplace());
  } else if constexpr (kIsList<T> || kIsNamed<T>) {
    value.resize(unpack_number(bytes));
    for (auto& item : value) unpack(bytes, item);
  } else if constexpr (requires { value.second; }) {
    unpack(bytes, value.first);
    unpack(bytes, value.second);
  } else {
    T::fields(value, [&](std::string_view, auto& field, IfEmpty = {}) { unpack(bytes, field); });
  }
}

}  // namespace imslint::report
