#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "base/notice.h"
#include "ipsec/secrets.h"

namespace imslint::keys {

// Tells each file's form by its content. Throws InputError with file, line and cause, never with key text.
std::shared_ptr<const ipsec::Secrets> load_secrets(const std::vector<std::string>& key_files);

// Adds the keys in `text`, which errors call `name`.
void parse_key_text(std::string_view text, std::string_view name, ipsec::Secrets& secrets);

// The same for a pcapng secrets block. A line that cannot be read gives a notice.
void parse_secrets_block(std::string_view text, ipsec::Secrets& secrets, Notices& notices);

}  // namespace imslint::keys
