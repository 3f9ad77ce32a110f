#include "base/text.h"
#include "ipsec/hex.h"
#include "keys/key_forms.h"

// The argument of `tcpdump -E`: "spi@destination algorithm:secret", separated by commas or lines.
namespace imslint::keys {
namespace {

std::optional<ipsec::Cipher> tcpdump_cipher(std::string_view name) {
  if (name.ends_with("-cbc")) name.remove_suffix(4);
  if (name == "none" || name == "null") return ipsec::Cipher::null;
  if (name == "des") return ipsec::Cipher::des_cbc;
  if (name == "3des" || name == "des3" || name == "des-ede3") return ipsec::Cipher::des3_cbc;
  for (const std::string_view aes : {"aes", "aes128", "aes192", "aes256", "aes-128", "aes-192", "aes-256"}) {
    if (name == aes) return ipsec::Cipher::aes_cbc;
  }
  return std::nullopt;
}

ipsec::SaEntry read_tcpdump_entry(std::string_view text, const KeyLine& line) {
  const auto spi = ipsec::parse_u32(trim(take_until(text, '@')));
  const auto destination = ipsec::AddressPattern::parse(take_word(text));
  if (!spi) line.fail("the SPI before @ is not a 32-bit number");
  if (!destination) line.fail("the destination after @ is not an IP address");
  if (text.find(':') == std::string_view::npos) line.fail("algorithm:secret must follow the address");

  ipsec::SaEntry entry{{}, *destination, *spi};
  std::string algorithm = lowercase(trim(take_until(text, ':')));
  if (algorithm.ends_with("-hmac96")) {
    algorithm.resize(algorithm.size() - 7);
    entry.keys.icv_size = 12;
  }
  const auto cipher = tcpdump_cipher(algorithm);
  if (!cipher) line.pass_over("the algorithm is none of des-cbc, 3des-cbc, aes128-cbc, aes256-cbc and none");
  entry.keys.cipher = *cipher;
  if (*cipher == ipsec::Cipher::null) return entry;

  const std::string_view secret = trim(text);
  const bool marked = istarts_with(secret, "0x");
  const auto bytes = ipsec::from_hex(secret);
  if (marked && !bytes) line.fail("the secret starts with 0x but is not pairs of hex digits");
  entry.keys.cipher_key = bytes.value_or("");
  if (!marked && !entry.keys.problem().empty()) entry.keys.cipher_key = secret;
  if (!entry.keys.problem().empty()) line.fail(entry.keys.problem());
  return entry;
}

}  // namespace

bool read_tcpdump_line(const KeyLine& line, ipsec::Secrets& secrets) {
  if (istarts_with(line.text, "ikev2 ")) return true;  // keys for IKE, which carries no SIP
  std::string_view rest = line.text;
  const std::string_view spi = trim(take_until(rest, '@'));
  if (rest.empty() || !ipsec::parse_u32(spi)) return false;
  // A log can hold a line such as "1234@192.0.2.1", which is a Call-ID.
  take_word(rest);
  if (!istarts_with(spi, "0x") && !icontains(rest, "-cbc") && !istarts_with(trim(rest), "none")) return false;

  for (rest = line.text.substr(0, line.text.find(" #")); !trim(rest).empty();) {
    passing_over_unusable(secrets, [&] { secrets.add(read_tcpdump_entry(take_until(rest, ','), line)); });
  }
  return true;
}

}  // namespace imslint::keys
