#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "report/entries.h"

// The compact form in which entries wait in a spool. It never leaves the process, so unpack trusts it.
namespace imslint::report {

inline void pack_number(std::string& bytes, std::uint64_t number) {
  for (; number >= 0x80; number >>= 7) bytes.push_back(static_cast<char>(number | 0x80));
  bytes.push_back(static_cast<char>(number));
}

inline std::uint64_t unpack_number(const char*& bytes) {
  std::uint64_t number = 0;
  for (int shift = 0;; shift += 7) {
    const auto byte = static_cast<std::uint8_t>(*bytes++);
    number |= std::uint64_t{byte & 0x7FU} << shift;
    if (byte < 0x80) return number;
  }
}

template <class T>
void pack(std::string& bytes, const T& value) {
  if constexpr (std::is_base_of_v<std::string_view, T>) {
    pack_number(bytes, value.size());
    if (!value.empty()) bytes.append(value.data(), value.size());
  } else if constexpr (std::is_scalar_v<T>) {
    pack_number(bytes, static_cast<std::uint64_t>(value));
  } else if constexpr (std::is_same_v<T, Instant>) {
    pack(bytes, value.micros);
  } else if constexpr (std::is_same_v<T, Delay>) {
    pack(bytes, value.has_value());
    if (value) pack(bytes, *value);
  } else if constexpr (kIsList<T> || kIsNamed<T>) {
    pack_number(bytes, value.size());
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
void unpack(const char*& bytes, T& value) {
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
