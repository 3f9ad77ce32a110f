#include "base/text.h"
#include "keys/key_forms.h"

namespace imslint::keys {

// A label, the random of the ClientHello and a secret, as SSLKEYLOGFILE has them.
bool read_tls_key_line(const KeyLine& line, ipsec::Secrets& secrets) {
  constexpr std::size_t kRandomDigits = 64;
  const auto is_hex = [](std::string_view text) {
    return !text.empty() && text.find_first_not_of("0123456789abcdefABCDEF") == std::string_view::npos;
  };
  std::string_view secret = line.text;
  const std::string_view label = take_until(secret, ' ');
  // Such a line names its session in another way, and comes with a CLIENT_RANDOM line.
  if (label == "RSA") return true;
  if (!label.ends_with("CLIENT_RANDOM") && label.find("_SECRET") == std::string_view::npos) return false;
  const std::string_view random = take_until(secret, ' ');
  if (random.size() != kRandomDigits || !is_hex(random) || !is_hex(secret)) return false;
  secrets.add_tls_key(lowercase(random), std::string(line.text));
  return true;
}

}  // namespace imslint::keys
