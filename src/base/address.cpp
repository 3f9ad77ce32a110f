#include "base/address.h"

#include <arpa/inet.h>

#include "base/text.h"

namespace imslint {

std::optional<Address> Address::parse(std::string_view text) {
  if (text.starts_with('[') && text.ends_with(']')) text = text.substr(1, text.size() - 2);
  char terminated[INET6_ADDRSTRLEN] = {};
  if (text.size() >= sizeof terminated || text.find('\0') != std::string_view::npos) return std::nullopt;
  text.copy(terminated, text.size());
  const bool v6 = text.find(':') != std::string_view::npos;
  std::uint8_t octets[16];
  if (inet_pton(v6 ? AF_INET6 : AF_INET, terminated, octets) != 1) return std::nullopt;
  return Address(Bytes(octets, v6 ? 16 : 4));
}

std::string Address::to_string() const {
  char text[INET6_ADDRSTRLEN] = {};
  if (!empty()) inet_ntop(is_v6() ? AF_INET6 : AF_INET, octets_.data(), text, sizeof text);
  return text;
}

std::string Address::to_host() const {
  return is_v6() ? "[" + to_string() + "]" : to_string();
}

std::optional<Endpoint> Endpoint::parse(std::string_view text) {
  if (const auto address = Address::parse(text)) return Endpoint{*address};
  const std::size_t colon = text.rfind(':');
  if (colon == std::string_view::npos) return std::nullopt;
  const auto address = Address::parse(text.substr(0, colon));
  const std::uint64_t port = parse_number(text.substr(colon + 1)).value_or(0);
  if (!address || port == 0 || port > UINT16_MAX || (address->is_v6() && !text.starts_with('[')))
    return std::nullopt;
  return Endpoint{*address, static_cast<std::uint16_t>(port)};
}

std::string Endpoint::to_string() const {
  return address.to_host() + ":" + std::to_string(port);
}

}  // namespace imslint
