#include "net/epdg_lookup.h"

#include "base/text.h"

// RFC 1035 4.1.
namespace imslint::net {
namespace {

constexpr std::size_t kDnsHeader = 12;

// A name ends with an empty label or a pointer.
std::size_t end_of_name(Bytes message, std::size_t at) {
  for (; at < message.size() && message[at] != 0; at += 1 + message[at]) {
    if (message[at] >= 0xC0) return at + 2;
  }
  return at + 1;
}

}  // namespace

bool answers_epdg_lookup(Bytes message) {
  if (message.size() <= kDnsHeader || (message[2] & 0x80) == 0 || be16(message, 4) != 1) return false;
  return icontains(as_text(message).substr(kDnsHeader, end_of_name(message, kDnsHeader) - kDnsHeader),
                   "\4epdg");
}

std::vector<Address> answered_addresses(Bytes message) {
  constexpr std::size_t kRecordFields = 10;
  std::vector<Address> addresses;
  std::size_t at = end_of_name(message, kDnsHeader) + 4;
  for (int answers = be16(message, 6); answers > 0; --answers) {
    at = end_of_name(message, at) + kRecordFields;
    if (at > message.size() || at + be16(message, at - 2) > message.size()) break;
    const std::uint16_t type = be16(message, at - kRecordFields);
    const Bytes data = message.subspan(at, be16(message, at - 2));
    if ((type == 1 && data.size() == 4) || (type == 28 && data.size() == 16)) addresses.emplace_back(data);
    at += data.size();
  }
  return addresses;
}

}  // namespace imslint::net
