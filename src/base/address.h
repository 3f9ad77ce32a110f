#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string>
#include <string_view>

#include "base/bytes.h"

namespace imslint {

// An IPv4 or IPv6 address; by default, none.
class Address {
 public:
  Address() = default;
  // 4 or 16 bytes in network order.
  explicit Address(Bytes octets) : size_(static_cast<std::uint8_t>(octets.size())) {
    std::memcpy(octets_.data(), octets.data(), octets.size());
  }
  // Any spelling; IPv6 with or without brackets.
  static std::optional<Address> parse(std::string_view text);

  bool empty() const { return size_ == 0; }
  bool is_v6() const { return size_ == 16; }
  Bytes bytes() const { return {octets_.data(), size_}; }
  // RFC 5952 form, without brackets.
  std::string to_string() const;
  // As in a URI: IPv6 in brackets.
  std::string to_host() const;
  std::size_t hash() const {
    std::uint64_t halves[2];
    std::memcpy(halves, octets_.data(), sizeof halves);
    const std::uint64_t mixed = (halves[0] * 0x9E3779B97F4A7C15U ^ halves[1]) * 0xD6E8FEB86659FD93U;
    return mixed ^ mixed >> 32;
  }

  bool operator==(const Address&) const = default;
  auto operator<=>(const Address&) const = default;

 private:
  std::array<std::uint8_t, 16> octets_{};
  std::uint8_t size_ = 0;
};

struct AddressHash {
  std::size_t operator()(const Address& address) const { return address.hash(); }
};

struct Endpoint {
  Address address;
  std::uint16_t port = 0;

  // ADDRESS, with port 0, or ADDRESS:PORT with IPv6 in brackets.
  static std::optional<Endpoint> parse(std::string_view text);

  std::string to_string() const;
  bool operator==(const Endpoint&) const = default;
};

}  // namespace imslint
