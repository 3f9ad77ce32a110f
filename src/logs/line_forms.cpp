#include "logs/line_forms.h"

#include <algorithm>

#include "base/text.h"
#include "logs/log_time.h"
#include "sip/start_line.h"

namespace imslint::logs {

std::size_t find_start_line(std::string_view line) {
  constexpr std::size_t kLongestMethod = 9;
  for (std::size_t colon = line.find(':', 4); colon != kNowhere; colon = line.find(':', colon + 1)) {
    for (const std::string_view scheme : {" sip", " sips", " tel", " urn"}) {
      if (!line.substr(0, colon).ends_with(scheme)) continue;
      const std::size_t at = colon - scheme.size();
      for (std::size_t method = at - std::min(at, kLongestMethod); method < at; ++method) {
        const std::string_view word = line.substr(method, at + 1 - method);
        if (word.find(' ') + 1 == word.size() && sip::opens_plainly(word) == sip::Opening::yes) return method;
      }
    }
  }
  return contains(line, "SIP/") || contains(line, "sip/") ? sip::find_in_line(line) : kNowhere;
}

sip::HeaderId known_header(std::string_view text) {
  return sip::header_id(sip::header_name_of(text));
}

bool is_header(std::string_view text) {
  const std::string_view name = sip::header_name_of(text);
  if (name.empty() || !is_alpha(name[0])) return false;
  const std::string_view value = text.substr(text.find(':') + 1);
  return value.starts_with(' ') || sip::header_id(name) != sip::HeaderId::other ||
         (name[0] != to_lower(name[0]) && contains(name, "-"));
}

bool is_loggers_own(std::string_view text) {
  text = trim(text);
  const bool has_tag = contains(text, "): ") || contains(text, "]: ") || contains(text, " | ") ||
                       (text.starts_with('[') && contains(text, "] ")) || text.starts_with("---");
  const bool is_prose = contains(text, " ") && text.find_first_of(";=,<>\"@/") == kNowhere;
  return has_tag || is_prose || find_log_time(text, kNoTime);
}

}  // namespace imslint::logs
