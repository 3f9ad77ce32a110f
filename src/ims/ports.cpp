#include "ims/ports.h"

#include "base/text.h"
#include "sip/element.h"
#include "sip/params.h"

namespace imslint::ims {
namespace {

std::optional<std::uint16_t> port_in(std::string_view text) {
  const auto number = parse_number(text);
  return number && *number <= UINT16_MAX ? std::optional(static_cast<std::uint16_t>(*number)) : std::nullopt;
}

}  // namespace

sip::HostPort sent_by(const sip::Message& message) {
  return sip::split_host_port(sip::split_via(message.first(sip::HeaderId::via).value).sent_by);
}

std::uint16_t via_port(const sip::Message& message) {
  return port_in(sent_by(message).port).value_or(5060);
}

std::optional<std::uint16_t> uri_port(std::string_view uri) {
  const auto parts = sip::split_uri(uri);
  return parts ? port_in(parts->port) : std::nullopt;
}

bool uri_names(std::string_view uri, const Address& address) {
  const auto parts = sip::split_uri(uri);
  return parts && Address::parse(parts->host) == address;
}

std::optional<std::uint64_t> security_parameter(const sip::Message& message, sip::HeaderId header,
                                                std::string_view name) {
  for (const sip::Element& mechanism : message.elements(header)) {
    if (const auto value = sip::find_param(mechanism.params, name)) return parse_number(*value);
  }
  return std::nullopt;
}

}  // namespace imslint::ims
