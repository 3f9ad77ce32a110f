#include "report/privacy/sanitizer.h"

#include "report/privacy/key_mask.h"
#include "report/privacy/printable.h"

namespace imslint::report {

void Sanitizer::mask(std::string_view& text, const std::vector<std::string_view>& known_keys) {
  if (!known_keys.empty() || !find_keys(text).empty())
    text = replacements_.emplace_back(mask_keys(text, known_keys));
}

void Sanitizer::make_printable(std::string_view& text) {
  if (!is_printable(text)) text = replacements_.emplace_back(printable(text));
}

}  // namespace imslint::report
