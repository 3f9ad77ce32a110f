#pragma once

#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "report/model/entries.h"

namespace imslint::report {

struct TestCase;
struct Waiver;

// The one door into a report: it masks keys and makes every string printable, so that no writer has to.
class Sanitizer {
 public:
  // The strings that it replaces in `entry` last until the next call.
  template <class Entry>
  void apply(Entry& entry, const std::vector<std::string_view>& known_keys = {}) {
    if (!replacements_.empty()) replacements_.clear();
    each_string(entry, [&]<class String>(String& string) {
      if (string.empty()) return;
      if constexpr (std::is_same_v<String, Text>) mask(string, known_keys);
      make_printable(string);
    });
  }

 private:
  void mask(std::string_view& text, const std::vector<std::string_view>& known_keys);
  void make_printable(std::string_view& text);

  std::deque<std::string> replacements_;
};

// The same for text of a stored file that is in no entry.
void make_safe(std::string& text);
void make_safe(Waiver& waiver);
void make_safe(TestCase& test_case);

}  // namespace imslint::report
