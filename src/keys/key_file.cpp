#include "keys/key_file.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/error.h"
#include "base/text.h"
#include "base/text_file.h"
#include "keys/key_forms.h"

namespace imslint::keys {
namespace {

bool may_need_replacing(char c) {
  return static_cast<unsigned char>(c) >= 0x80 || (c < ' ' && c != '\n' && c != '\t');
}

// Word processors and web pages put these in the place of plain spaces and quotes.
std::string with_plain_punctuation(std::string_view text) {
  constexpr std::pair<std::string_view, std::string_view> kReplacements[] = {
      {"\u00A0", " "}, {"\u202F", " "}, {"\u200B", ""}, {"\uFEFF", ""}, {"\u201C", "\""}, {"\u201D", "\""},
      {"\u2018", "'"}, {"\u2019", "'"}, {"\r\n", "\n"}, {"\r", "\n"},   {"\x1A", ""},     {{"\0", 1}, ""}};
  std::string plain;
  plain.reserve(text.size());
  while (!text.empty()) {
    if (text.starts_with("\x1B[")) {  // a colour, as from `ip -c` or a console log
      text.remove_prefix(std::min(text.find_first_not_of("0123456789;", 2), text.size() - 1) + 1);
      continue;
    }
    std::string_view from = text.substr(0, 1);
    std::string_view to = from;
    if (may_need_replacing(text[0])) {
      for (const auto& [fancy, simple] : kReplacements) {
        if (!text.starts_with(fancy)) continue;
        from = fancy;
        to = simple;
        break;
      }
    }
    plain += to;
    text.remove_prefix(from.size());
  }
  return plain;
}

bool says_nothing(std::string_view line) {
  // A spreadsheet saves an empty row as separators, and may put a comment in quotes.
  const std::size_t first = line.find_first_not_of("\",; \t");
  return first == std::string_view::npos || line[first] == '#' || line[0] == ';' || line.starts_with("//") ||
         line.starts_with("```");
}

}  // namespace

std::string KeyLine::located(std::string_view cause) const {
  return fmt::format("{}: line {}: {}", file, number, cause);
}

void KeyLine::fail(std::string_view cause) const {
  throw InputError(located(cause));
}

void KeyLine::pass_over(std::string_view cause) const {
  throw UnusableSa(located(fmt::format("the SA was passed over, as {}", cause)));
}

void parse_key_text(std::string_view text, std::string_view name, ipsec::Secrets& secrets) {
  std::string plain;
  if (std::any_of(text.begin(), text.end(), [](char c) { return may_need_replacing(c); })) {
    plain = with_plain_punctuation(text);
    text = plain;
  }
  const std::size_t size_before = secrets.size();
  std::vector<KeyLine> others;
  std::size_t number = 0;
  for (std::string_view rest = text; !rest.empty();) {
    const KeyLine line{name, ++number, trim(take_until(rest, '\n'))};
    if (says_nothing(line.text) || read_tls_key_line(line, secrets)) continue;
    if (!read_esp_sa_line(line, secrets) && !read_tcpdump_line(line, secrets)) others.push_back(line);
  }
  if (others.empty()) return;

  const std::size_t size_with_tables = secrets.size();
  read_xfrm_states(others, secrets);
  if (size_with_tables > size_before && secrets.size() == size_with_tables) {
    // Among lines that each hold one SA, a line that is not understood is most likely a damaged one.
    for (const KeyLine& line : others) {
      if (!is_assignment(line.text)) {
        line.fail("this is not an SA like the other lines; start a comment with #");
      }
    }
  }
  read_named_keys(others, secrets);
  if (secrets.size() == size_before) {
    others.front().fail(
        "no key here or below; expected Wireshark's esp_sa, the output of `ip xfrm state`, a `tcpdump -E` "
        "file, ck= with ik=, k= with opc= or op=, res= or password=");
  }
}

void parse_secrets_block(std::string_view text, ipsec::Secrets& secrets, Notices& notices) {
  const auto notify = [&](std::string_view message) {
    notices.add("bad-secrets-block", 0,
                fmt::format("in the capture's secrets block{}", message.substr(message.find(':', 1))));
  };
  const std::size_t known = secrets.remarks().size();
  // Line by line, so that a damaged one does not hide those after it.
  while (!text.empty()) {
    try {
      parse_key_text(take_until(text, '\n'), "", secrets);
    } catch (const InputError& error) {
      notify(error.what());
    }
  }
  for (std::size_t i = known; i < secrets.remarks().size(); ++i) notify(secrets.remarks()[i]);
}

std::shared_ptr<const ipsec::Secrets> load_secrets(const std::vector<std::string>& key_files) {
  auto secrets = std::make_shared<ipsec::Secrets>();
  for (const std::string& path : key_files) {
    const std::string text = read_text_file(path, "key file");
    if (trim(text).empty()) secrets->add_remark(path + ": the key file is empty");
    parse_key_text(text, path, *secrets);
  }
  return secrets;
}

}  // namespace imslint::keys
