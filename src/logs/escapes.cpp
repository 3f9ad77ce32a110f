#include "logs/escapes.h"

#include <algorithm>
#include <charconv>
#include <optional>
#include <utility>

#include "base/text.h"
#include "logs/characters.h"
#include "logs/line_forms.h"
#include "logs/line_splitter.h"

namespace imslint::logs {
namespace {

// Longer spellings stand before those that they end with.
constexpr std::string_view kLineEnds[] = {
    "#015#012", "#012",     R"(\\r\\n)", R"(\r\n)",    R"(\n)",  R"(\015\012)", R"(\x0d\x0a)", R"(\x0D\x0A)",
    "^M^J",     "<CR><LF>", "^M ",       "&#13;&#10;", "<br />", "<br/>",       "<br>",        ".."};
constexpr std::string_view kShownReturns[] = {"^M$",   "^M",       "#015", R"(\r\n)",
                                              R"(\r)", "<CR><LF>", "<CR>", "\u240D"};
constexpr std::string_view kTextKeys[] = {"log", "msg", "message", "line", "text"};

std::optional<unsigned> code_at(std::string_view text, std::size_t at, std::size_t digits, int base) {
  if (text.size() < at + digits) return std::nullopt;
  unsigned code = 0;
  const char* end = text.data() + at + digits;
  return std::from_chars(text.data() + at, end, code, base).ptr == end ? std::optional(code) : std::nullopt;
}

void append_utf8(std::string& text, unsigned code) {
  if (code >= 0x800) text += static_cast<char>(0xE0 | code >> 12);
  if (code >= 0x80) text += static_cast<char>(code >= 0x800 ? 0x80 | (code >> 6 & 0x3F) : 0xC0 | code >> 6);
  text += static_cast<char>(code >= 0x80 ? 0x80 | (code & 0x3F) : code);
}

// Appends what the escape at the start of `text` stands for, and returns its length.
std::size_t take_escape(std::string_view text, std::string& plain) {
  constexpr std::string_view kLetters = "rntbf\\\"'/";
  constexpr std::string_view kMeanings = "\r\n\t\b\f\\\"'/";
  const bool is_syslog = text[0] == '#';
  const char letter = is_syslog || text.size() < 2 ? '\0' : text[1];
  const auto byte = letter == 'x' ? code_at(text, 2, 2, 16) : code_at(text, 1, 3, 8);
  // Syslog escapes only what it cannot print, and leaves the # of a dialled code alone.
  if (byte && *byte < 0x100 && (!is_syslog || *byte < ' ' || *byte >= 0x7F)) {
    plain += static_cast<char>(*byte);
    return 4;
  }
  if (const auto code = letter == 'u' ? code_at(text, 2, 4, 16) : std::nullopt) {
    // Each half of a surrogate pair keeps its share of the length.
    append_utf8(plain, (*code & 0xF800) == 0xD800 ? 0xBF : *code);
    return 6;
  }
  const std::size_t known = kLetters.find(letter);
  plain += known == kNowhere ? text[0] : kMeanings[known];
  return known == kNowhere ? 1 : 2;
}

std::string unescape(std::string_view text, char sign) {
  std::string plain;
  for (std::size_t at; (at = text.find(sign)) != kNowhere;) {
    plain.append(text.substr(0, at));
    text.remove_prefix(at + take_escape(text.substr(at), plain));
  }
  return plain.append(text);
}

std::string with_line_ends(std::string_view text, std::string_view line_end) {
  if (line_end.starts_with(R"(\\)")) return unescape(unescape(text, '\\'), '\\');
  if (line_end[0] == '\\' || line_end[0] == '#') return unescape(text, line_end[0]);
  std::string plain;
  for (std::size_t at; (at = text.find(line_end)) != kNowhere; text.remove_prefix(at + line_end.size()))
    plain.append(text.substr(0, at)).append("\r\n");
  return plain.append(text);
}

// The spelling of the line end that stands before the Via of a message on one line.
std::string_view packed_line_end(std::string_view line) {
  for (std::size_t at = line.find("SIP/2.0/"); at != kNowhere; at = line.find("SIP/2.0/", at + 1)) {
    std::string_view before = trim(line.substr(0, at));
    const std::string_view name = before.ends_with("v:") ? "v:" : "Via:";
    if (before.size() <= name.size() || !iequals(before.substr(before.size() - name.size()), name)) continue;
    before.remove_suffix(name.size());
    for (const std::string_view line_end : kLineEnds) {
      // The text column of a hex dump has dots too, but no room for a start line.
      if (before.ends_with(line_end) && (line_end != ".." || contains(before, "SIP/2.0"))) return line_end;
    }
  }
  return {};
}

// Of the strings in a JSON object, the one with a message, or else the one that loggers put their text in.
std::optional<std::string_view> logged_string(std::string_view object) {
  std::optional<std::string_view> named;
  std::string_view previous;
  for (std::size_t open = object.find('"'); open != kNowhere;) {
    std::size_t close = open + 1;
    while (close < object.size() && object[close] != '"') close += object[close] == '\\' ? 2 : 1;
    const std::string_view text = object.substr(open + 1, close - open - 1);
    if (contains(text, "SIP/2.0") && contains(text, R"(\n)")) return text;
    if (!named && std::ranges::any_of(kTextKeys, [&](auto key) { return iequals(key, previous); }))
      named = text;
    previous = text;
    open = object.find('"', close + 1);
  }
  return named;
}

void split_record(const Line& record, std::string_view text, const LineSink& sink) {
  LineSplitter splitter([&](Line&& line) {
    line.number = record.number;
    sink(std::move(line));
  });
  splitter.append(text.empty() ? "\n" : text);
  splitter.finish();
}

void pass_plain(Line&& line, const LineSink& sink) {
  line.was_respelled = restore_characters(line.text);
  for (const std::string_view shown : kShownReturns) {
    if (!line.text.ends_with(shown)) continue;
    line.text.resize(line.text.size() - shown.size());
    line.ending = "\r\n";
    line.shown_ending = shown.size();
    break;
  }
  sink(std::move(line));
}

void unpack_escaped(Line&& line, const LineSink& sink) {
  const std::string_view line_end = packed_line_end(line.text);
  if (line_end.empty()) return pass_plain(std::move(line), sink);
  split_record(line, with_line_ends(line.text, line_end),
               [&](Line&& one) { pass_plain(std::move(one), sink); });
}

}  // namespace

void unpack_line(Line&& line, const LineSink& sink) {
  drop_colour_codes(line.text);
  const std::string_view whole = line.text;
  const bool is_object = whole.starts_with('{') || trim(whole).starts_with('"');
  const auto logged = is_object && contains(whole, "\":") ? logged_string(whole) : std::nullopt;
  if (!logged) return unpack_escaped(std::move(line), sink);
  // The other members may give the time, also after the message.
  std::string others(whole);
  others.erase(static_cast<std::size_t>(logged->data() - whole.data()), logged->size());
  sink({.text = std::move(others), .number = line.number, .is_aside = true});
  const bool is_unclosed = logged->data() + logged->size() == whole.data() + whole.size();
  split_record(line, unescape(*logged, '\\'), [&](Line&& one) {
    one.is_cut |= is_unclosed && one.ending.empty();
    unpack_escaped(std::move(one), sink);
  });
}

}  // namespace imslint::logs
