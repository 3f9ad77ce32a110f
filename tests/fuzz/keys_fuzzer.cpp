// A key file in any form. The keys that it gives are looked up, and exported again.
#include "base/error.h"
#include "base/text_file.h"
#include "keys/esp_sa_file.h"
#include "keys/key_file.h"
#include "support.h"

namespace imslint::fuzz {

void run(std::string_view input) {
  ipsec::Secrets secrets;
  try {
    keys::parse_key_text(decode_text(input), "keys", secrets);
  } catch (const InputError& error) {
    require(std::string_view(error.what()).starts_with("keys: line "),
            "an error names the file and the line");
    return;
  }
  secrets.answer({});
  const ipsec::SaId id{.source = *Address::parse("192.0.2.1"),
                       .destination = *Address::parse("198.51.100.1"),
                       .spi = 0x04000103};
  for (const ipsec::SaKeys* keys : secrets.keys_for(id, 4)) keys::format_esp_sa(id, *keys);
}

}  // namespace imslint::fuzz
