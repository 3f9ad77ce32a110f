#include "sip/start_line.h"

#include <algorithm>
#include <array>

#include "base/text.h"
#include "sip/char_class.h"

namespace imslint::sip {
namespace {

constexpr std::size_t kNowhere = std::string_view::npos;
constexpr std::string_view kVersion = "SIP/2.0";
// PRACK stands before ACK, which it ends with.
constexpr std::array<std::string_view, 14> kKnownMethods = {
    "INVITE", "PRACK",  "ACK",     "BYE",  "CANCEL", "REGISTER", "OPTIONS",
    "UPDATE", "NOTIFY", "MESSAGE", "INFO", "REFER",  "PUBLISH",  "SUBSCRIBE"};

bool is_known_method(std::string_view word) {
  return std::any_of(kKnownMethods.begin(), kKnownMethods.end(),
                     [&](auto known) { return iequals(word, known); });
}

// Of any number, but not the start of a Via.
bool is_sip_version(std::string_view word) {
  return istarts_with(word, "SIP/") && word.find('/', 4) == kNowhere;
}

bool has_sip_scheme(std::string_view uri) {
  if (uri.starts_with('<')) uri.remove_prefix(1);
  return istarts_with(uri, "sip:") || istarts_with(uri, "sips:") || istarts_with(uri, "tel:") ||
         istarts_with(uri, "urn:service:");
}

std::string_view last_word_of(std::string_view line) {
  return line.substr(line.find_last_of(" \t") + 1);
}

bool is_start_line(std::string_view line) {
  std::string_view rest = trim(line);
  const std::string_view first = take_word(rest);
  if (is_sip_version(first)) return true;
  if (rest.empty() || !is_token(first) || !header_name_of(line).empty()) return false;
  return is_sip_version(last_word_of(rest)) || (is_known_method(first) && has_sip_scheme(trim(rest)));
}

// A start line past all recognition still leaves a Via that names SIP.
Opening has_sip_via(std::string_view headers) {
  while (headers.find('\n') != kNowhere) {
    std::string_view line = take_until(headers, '\n');
    const std::string_view name = header_name_of(line);
    if (name.empty()) return Opening::no;
    take_until(line, ':');
    if ((iequals(name, "Via") || iequals(name, "v")) && istarts_with(trim(line), "SIP/")) return Opening::yes;
  }
  return Opening::undecided;
}

std::size_t find_request_in_line(std::string_view line) {
  if (!is_sip_version(last_word_of(line))) return kNowhere;
  // A known method, even where the end of a body is joined to it.
  for (std::size_t space = line.find(' '); space != kNowhere; space = line.find(' ', space + 1)) {
    const std::string_view before = line.substr(0, space);
    for (const std::string_view method : kKnownMethods) {
      if (!before.ends_with(method)) continue;
      std::string_view after = line.substr(space, 64);
      if (take_word(after).find(':') != kNowhere) return space - method.size();
    }
  }
  std::string_view rest = line;
  const std::string_view method = take_word(rest);
  const bool is_tail = std::any_of(kKnownMethods.begin(), kKnownMethods.end(),
                                   [&](auto known) { return known != method && known.ends_with(method); });
  return is_token(method) && !is_tail && take_word(rest).find(':') != kNowhere && !rest.empty() ? 0
                                                                                                : kNowhere;
}

}  // namespace

std::string_view skip_padding(std::string_view text) {
  while (!text.empty() && (text[0] == '\r' || text[0] == '\n' || text[0] == '\0')) text.remove_prefix(1);
  return text;
}

std::string_view header_name_of(std::string_view line) {
  std::size_t length = 0;
  while (length < line.size() && is_in(line[length], kToken)) ++length;
  std::size_t at = length;
  while (at < line.size() && (line[at] == ' ' || line[at] == '\t')) ++at;
  return line.substr(0, at < line.size() && line[at] == ':' ? length : 0);
}

Opening opens_plainly(std::string_view text) {
  const std::size_t space = text.substr(0, 16).find(' ');
  const auto fits = [&](std::string_view word) {
    return space == kNowhere ? word.starts_with(text) : word == text.substr(0, space);
  };
  if (!fits(kVersion) && std::none_of(kKnownMethods.begin(), kKnownMethods.end(), fits)) return Opening::no;
  return space == kNowhere ? Opening::undecided : Opening::yes;
}

Opening opens_message(std::string_view text) {
  if (text.empty()) return Opening::undecided;
  if (!is_in(text[0], kToken) && text[0] != ' ' && text[0] != '\t') return Opening::no;
  // Binary data gives itself away within a few bytes.
  const std::string_view start = text.substr(0, 8);
  if (std::any_of(start.begin(), start.end(), [](char c) { return (c < ' ' || c > '~') && !is_space(c); }))
    return Opening::no;

  const Opening unfinished = text.size() > kMaxStartLine ? Opening::no : Opening::undecided;
  text = text.substr(0, kMaxStartLine);
  const std::size_t end = text.find('\n');
  if (end == kNowhere) return unfinished;
  const std::string_view line = text.substr(0, end);
  if (is_start_line(line)) return Opening::yes;
  if (!header_name_of(line).empty()) return Opening::no;
  const Opening by_via = has_sip_via(text.substr(end + 1));
  return by_via == Opening::undecided ? unfinished : by_via;
}

bool is_message(std::string_view datagram) {
  if (datagram.starts_with('\0')) return false;
  const std::string_view text = skip_padding(datagram);
  const Opening opening = opens_message(text);
  if (opening != Opening::undecided) return opening == Opening::yes;
  return is_start_of_message(text) && is_start_line(text);
}

bool is_start_of_message(std::string_view text) {
  const Opening opening = opens_message(text);
  if (opening != Opening::undecided) return opening == Opening::yes;
  return opens_plainly(text) == Opening::yes && (take_word(text) == kVersion || has_sip_scheme(trim(text)));
}

std::size_t find_in_line(std::string_view line) {
  while (!line.empty() && is_space(line.back())) line.remove_suffix(1);
  if (const std::size_t at = find_request_in_line(line); at != kNowhere) return at;
  for (std::size_t at = line.find(kVersion); at != kNowhere; at = line.find(kVersion, at + 1)) {
    const std::string_view rest = line.substr(at + kVersion.size());
    if (rest.size() >= 4 && rest[0] == ' ' && parse_number(rest.substr(1, 3))) return at;
  }
  std::string_view rest = line;
  const std::string_view first = take_word(rest);
  const bool is_odd_response = is_sip_version(first) && parse_number(take_word(rest));
  return is_odd_response || (is_known_method(first) && is_start_line(line)) ? 0 : kNowhere;
}

std::size_t find_message(std::string_view text, std::size_t& resume) {
  while (true) {
    const std::size_t end = text.find('\n', resume);
    if (end == kNowhere) return kNowhere;
    const std::string_view line = text.substr(resume, end - resume);
    const std::size_t at = header_name_of(line).empty() ? find_in_line(line) : kNowhere;
    if (at != kNowhere) {
      const std::string_view next = text.substr(end + 1);
      if (!header_name_of(next).empty()) return resume + at;
      if (next.find('\n') == kNowhere) return kNowhere;
    }
    resume = end + 1;
  }
}

}  // namespace imslint::sip
