#pragma once

#include <optional>
#include <string_view>

namespace imslint::sip {

struct HostPort {
  std::string_view host;  // IPv6 keeps its brackets
  std::string_view port;
};

HostPort split_host_port(std::string_view text);
// An IPv4 address, an IPv6 reference or a host name.
bool is_valid_host(std::string_view host);
// Whether a valid host is a name rather than an address.
bool is_host_name(std::string_view host);
bool same_host(std::string_view a, std::string_view b);

// Views into a URI. Of a tel URI the number is `user`; of other schemes, all that follows the colon is.
struct Uri {
  std::string_view scheme, user, host, port, params, headers;

  bool is_sip() const;
  bool is_tel() const;
};

// Splits without judging the characters.
std::optional<Uri> split_uri(std::string_view text);
bool is_valid_uri(std::string_view text);
// A global or local number, without parameters (RFC 3966 3). "#" and "*" may be escaped.
bool is_telephone_number(std::string_view number);

// RFC 3261 19.1.4, and RFC 3966 4 for tel.
bool same_uri(std::string_view a, std::string_view b);
// The same subscriber: parameters aside, and with a tel URI equal to the SIP URI of its number.
bool same_identity(std::string_view a, std::string_view b);

}  // namespace imslint::sip
