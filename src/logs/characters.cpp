#include "logs/characters.h"

#include <algorithm>
#include <span>

#include "base/text.h"

namespace imslint::logs {
namespace {

struct Spelling {
  std::string_view shown;
  std::string_view meant;
};

constexpr Spelling kSpaces[] = {{"\u00A0", " "}, {"\u202F", " "}, {"\u2007", " "}, {"\u200B", ""},
                                {"\uFEFF", ""},  {"\u00AD", ""},  {"\u200E", ""},  {"\u2011", "-"}};
constexpr Spelling kQuotes[] = {{"\u201C", "\""}, {"\u201D", "\""}, {"\u2033", "\""}};
constexpr Spelling kEntities[] = {{"&lt;", "<"},  {"&gt;", ">"},   {"&quot;", "\""}, {"&#34;", "\""},
                                  {"&#39;", "'"}, {"&#x27;", "'"}, {"&nbsp;", " "},  {"&amp;", "&"}};
// ESC itself, and as syslog, cat -v and web pages show it.
constexpr std::string_view kEscapeSigns[] = {"\x1B", "#033", "^[", "\u241B", "\uFFFD"};

void respell(std::string& text, std::span<const Spelling> spellings) {
  std::size_t out = 0;
  for (std::string_view rest = text; !rest.empty();) {
    const auto found =
        std::ranges::find_if(spellings, [&](const Spelling& one) { return rest.starts_with(one.shown); });
    const Spelling step = found == spellings.end() ? Spelling{rest.substr(0, 1), rest.substr(0, 1)} : *found;
    for (const char c : step.meant) text[out++] = c;
    rest.remove_prefix(step.shown.size());
  }
  text.resize(out);
}

bool is_ascii(std::string_view text) {
  unsigned char bits = 0;
  for (const char c : text) bits |= static_cast<unsigned char>(c);
  return bits < 0x80;
}

}  // namespace

// ECMA-48 5.4: ESC, a bracket, numbers and a letter.
void drop_colour_codes(std::string& line) {
  std::string plain;
  std::size_t copied = 0;
  for (std::size_t at = line.find('['); at != std::string::npos; at = line.find('[', at + 1)) {
    if (at < copied) continue;
    const std::string_view before = std::string_view(line).substr(copied, at - copied);
    const auto* sign = std::ranges::find_if(kEscapeSigns, [&](auto one) { return before.ends_with(one); });
    if (sign == std::end(kEscapeSigns)) continue;
    const std::size_t last = line.find_first_not_of("0123456789;?", at + 1);
    if (last == std::string::npos || !is_alpha(line[last])) continue;
    plain.append(before.substr(0, before.size() - sign->size()));
    copied = last + 1;
  }
  if (copied > 0) line = plain.append(line, copied);
}

bool restore_characters(std::string& line) {
  drop_colour_codes(line);
  if (is_ascii(line) || has_control_characters(line)) return false;
  respell(line, kSpaces);
  // The no-break space of Windows-1252. In UTF-8 this byte never follows an ASCII character.
  for (std::size_t at = line.find('\xA0'); at != std::string::npos; at = line.find('\xA0', at + 1)) {
    if (at == 0 || is_ascii({&line[at - 1], 1})) line[at] = ' ';
  }
  return true;
}

void decode_entities(std::string& text) {
  respell(text, kEntities);
}

void straighten_quotes(std::string& header) {
  if (header.find('\xE2') != std::string::npos && header.find('"') == std::string::npos)
    respell(header, kQuotes);
}

bool has_control_characters(std::string_view text) {
  return std::ranges::any_of(text,
                             [](char c) { return static_cast<unsigned char>(c) < ' ' && !is_space(c); });
}

}  // namespace imslint::logs
