#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "base/address.h"
#include "sip/message.h"
#include "sip/uri.h"

// The hosts and ports that a message names.
namespace imslint::ims {

sip::HostPort sent_by(const sip::Message& message);

// Of the top Via; 5060 if it names none.
std::uint16_t via_port(const sip::Message& message);

std::optional<std::uint16_t> uri_port(std::string_view uri);
bool uri_names(std::string_view uri, const Address& address);

// A port or SPI of a Security-Client, -Server or -Verify header, from the first mechanism that has it.
std::optional<std::uint64_t> security_parameter(const sip::Message& message, sip::HeaderId header,
                                                std::string_view name);

}  // namespace imslint::ims
