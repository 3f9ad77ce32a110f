#include "report/privacy/personal_data.h"

#include <algorithm>
#include <initializer_list>
#include <utility>

#include "base/text.h"

namespace imslint::report {
namespace {

using PersonalKind = PersonalData::Kind;

// No search goes further, which keeps the work linear on any input.
constexpr std::size_t kLongestPersonalValue = 1024;

bool is_one_of(std::string_view name, std::initializer_list<std::string_view> names) {
  return std::ranges::any_of(names, [&](std::string_view other) { return iequals(name, other); });
}

bool is_name_char(char c) {
  return is_alpha(c) || is_digit(c) || c == '-';
}

std::string_view up_to_any(std::string_view text, std::string_view stops) {
  text = text.substr(0, kLongestPersonalValue);
  return text.substr(0, text.find_first_of(stops));
}

// The length of the line at the start of `text`, with the lines that are folded onto it.
std::size_t folded_line_length(std::string_view text) {
  std::size_t end = text.find('\n');
  while (end < text.size() - 1 && (text[end + 1] == ' ' || text[end + 1] == '\t'))
    end = text.find('\n', end + 1);
  return std::min(end, text.size());
}

bool starts_address(std::string_view text) {
  const std::string_view scheme = up_to_any(text.substr(0, 8), ":");
  return text.size() > scheme.size() && is_one_of(scheme, {"<sip", "<sips", "<tel", "<urn", "<im", "<pres"});
}

class PersonalScanner {
 public:
  explicit PersonalScanner(std::string_view text) : text_(text) {}

  std::vector<PersonalData> scan() {
    while (at_ < text_.size()) {
      if (text_[at_] == '<') {
        at_bracket();
      } else if (is_name_char(text_[at_])) {
        at_name();
      } else {
        ++at_;
      }
    }
    return std::move(found_);
  }

 private:
  std::size_t offset_of(std::string_view part) const {
    return static_cast<std::size_t>(part.data() - text_.data());
  }

  void add(std::string_view part, PersonalKind kind) {
    part = trim(part);
    if (part.empty()) return;
    // A display name is recognised only at its end, and swallows what was found inside it.
    while (!found_.empty() && found_.back().text.data() >= part.data()) found_.pop_back();
    if (!found_.empty() && offset_of(found_.back().text) + found_.back().text.size() > offset_of(part))
      found_.back().text =
          text_.substr(offset_of(found_.back().text), offset_of(part) - offset_of(found_.back().text));
    found_.push_back({part, kind});
    at_ = std::max(at_, offset_of(part) + part.size());
  }

  void at_bracket() {
    if (starts_address(text_.substr(at_))) {
      display_name();
      ++at_;
      return;
    }
    const std::string_view tag = up_to_any(text_.substr(++at_), "<>");
    std::string_view name = up_to_any(tag, " \t\r\n");
    const bool closes = name.starts_with('/');
    name.remove_prefix(name.find_last_of(":/") + 1);
    if (is_one_of(name, {"location-info", "civicAddress"}))
      location_depth_ = std::max(0, location_depth_ + (closes ? -1 : 1));
    const std::size_t end = at_ + tag.size();
    if (closes || !text_.substr(end).starts_with('>')) return;
    const std::string_view content = text_.substr(end + 1, text_.find('<', end) - end - 1);
    if (location_depth_ > 0 || is_one_of(name, {"pos", "posList", "coordinates", "longitude", "latitude"}) ||
        icontains(name, "ecgi")) {
      add(content, PersonalKind::place);
    } else if (is_one_of(name, {"display-name", "display-text"})) {
      add(content, PersonalKind::user);
    } else if (is_one_of(name, {"subject", "note", "free-text", "ussd-string"})) {
      add(content, PersonalKind::opaque);
    }
  }

  void display_name() {
    const std::size_t reach = std::min(at_, kLongestPersonalValue);
    const std::string_view before = text_.substr(at_ - reach, reach);
    std::string_view name = trim(before);
    if (name.ends_with('"')) {
      name.remove_suffix(1);
      std::size_t open = name.rfind('"');
      while (open != std::string_view::npos && open > 0 && name[open - 1] == '\\')
        open = name.rfind('"', open - 1);
      // The quote may close the value of a parameter, as in +sip.instance="<urn:...>".
      if (name.ends_with('=') || name.ends_with('>')) return;
      name.remove_prefix(open != std::string_view::npos ? open + 1 : name.find(':') + 1);
      return add(name, PersonalKind::user);
    }
    // Without quotes it follows a header's name or a comma; elsewhere these words are our own prose.
    const std::size_t start = name.find_last_of(":,\n>");
    if (at_ < header_end_ && start != std::string_view::npos) add(name.substr(start + 1), PersonalKind::user);
  }

  void at_name() {
    const std::size_t start = at_;
    while (at_ < text_.size() && is_name_char(text_[at_])) ++at_;
    const std::string_view name = text_.substr(start, at_ - start);
    std::string_view rest = text_.substr(at_);
    while (rest.starts_with(' ') || rest.starts_with('\t')) rest.remove_prefix(1);
    const bool starts_line = start == 0 || text_[start - 1] == '\n';
    if (rest.starts_with(':') && is_one_of(name, {"sip", "sips", "tel", "im", "pres", "mailto"})) {
      uri_user(rest.substr(1), iequals(name, "tel"));
    } else if (rest.starts_with(':') && starts_line) {
      header(name, rest.substr(1));
    } else if (rest.starts_with('=')) {
      parameter(name, trim(rest.substr(1, kLongestPersonalValue)), starts_line);
    } else if (start < access_info_end_ && name.size() >= 7 &&
               std::ranges::all_of(name, [](char c) { return hex_value(c) >= 0; })) {
      add(name, PersonalKind::place);
    }
  }

  void uri_user(std::string_view rest, bool is_tel) {
    while (rest.starts_with(' ')) rest.remove_prefix(1);
    const std::string_view head = up_to_any(rest, "@ \t\r\n<>\"");
    const std::string_view user = up_to_any(head, ";,?");
    const bool is_number = user.find_first_not_of("+-()0123456789") == std::string_view::npos;
    if (is_number || rest.substr(head.size()).starts_with('@') ||
        (is_tel && user.find_first_of("0123456789") != std::string_view::npos))
      add(user, PersonalKind::user);
  }

  void header(std::string_view name, std::string_view rest) {
    const std::string_view value = rest.substr(0, folded_line_length(rest));
    header_end_ = offset_of(value) + value.size();
    if (icontains(name, "-Network-Info")) access_info_end_ = header_end_;
    if (is_one_of(name, {"Subject", "s", "Organization"})) add(value, PersonalKind::opaque);
    if (iequals(name, "Geolocation") && icontains(value, "http")) add(value, PersonalKind::opaque);
  }

  void parameter(std::string_view name, std::string_view rest, bool starts_line) {
    const bool quoted = rest.starts_with('"');
    const std::string_view value =
        quoted ? up_to_any(rest.substr(1), "\"\r\n") : up_to_any(rest, ";,> \t\r\n");
    if (at_ < access_info_end_ ||
        is_one_of(name, {"utran-cell-id-3gpp", "utran-sai-3gpp", "cgi-3gpp", "ci-3gpp2", "i-wlan-node-id",
                         "dsl-location", "gstn-location"})) {
      add(value, PersonalKind::place);
    } else if (iequals(name, "username")) {
      add(up_to_any(value, "@"), PersonalKind::user);
    } else if (is_one_of(name, {"response", "rspauth", "auts"}) ||
               (starts_line && name == "o" && value != "-")) {
      add(value, PersonalKind::opaque);
    }
  }

  std::string_view text_;
  std::size_t at_ = 0;
  std::size_t header_end_ = 0;
  std::size_t access_info_end_ = 0;
  int location_depth_ = 0;
  std::vector<PersonalData> found_;
};

bool is_signalling(std::string_view content_type) {
  for (const std::string_view type : {"multipart/", "/sdp", "+xml", "/sipfrag", "/simple-message-summary"}) {
    if (icontains(content_type, type)) return true;
  }
  return false;
}

}  // namespace

std::vector<PersonalData> find_personal_data(std::string_view text) {
  return PersonalScanner(text).scan();
}

std::string remove_user_content(std::string_view message, bool whole_body) {
  std::string kept;
  bool in_body = false, keeps_body = false, multipart = false, marked = false;
  while (!message.empty()) {
    const std::string_view line = message.substr(0, std::min(message.find('\n'), message.size() - 1) + 1);
    message.remove_prefix(line.size());
    if (in_body && multipart && !whole_body && line.starts_with("--")) in_body = keeps_body = marked = false;
    if (!in_body || (keeps_body && !whole_body)) {
      kept += line;
    } else if (!std::exchange(marked, true)) {
      kept.append(kRemoved).append("\r\n");
    }
    if (in_body) continue;
    std::string_view value = line;
    if (is_one_of(trim(take_until(value, ':')), {"Content-Type", "c"})) {
      keeps_body = is_signalling(value);
      multipart |= icontains(value, "multipart/");
    }
    in_body = trim(line).empty();
  }
  return kept;
}

}  // namespace imslint::report
