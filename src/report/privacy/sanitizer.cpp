#include "report/privacy/sanitizer.h"

#include "report/model/report.h"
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

void make_safe(std::string& text) {
  text = printable(mask_keys(text));
}

void make_safe(TestCase& test_case) {
  for (std::string* text : {&test_case.id, &test_case.title, &test_case.specification, &test_case.provoke})
    make_safe(*text);
}

void make_safe(Waiver& waiver) {
  for (std::string* text : {&waiver.rule, &waiver.ue, &waiver.model, &waiver.reason}) make_safe(*text);
}

}  // namespace imslint::report
