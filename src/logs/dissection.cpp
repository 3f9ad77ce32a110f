#include "logs/dissection.h"

#include <algorithm>

#include "base/text.h"
#include "logs/line_forms.h"
#include "sip/framer.h"

namespace imslint::logs {
namespace {

constexpr std::size_t kIndent = 4;

constexpr std::pair<std::string_view, std::string_view> kDigestLabels[] = {
    {"Username", "username"},
    {"Realm", "realm"},
    {"Nonce Value", "nonce"},
    {"Authentication URI", "uri"},
    {"Algorithm", "algorithm"},
    {"Digest Authentication Response", "response"},
    {"CNonce Value", "cnonce"},
    {"QOP", "qop"},
    {"Nonce Count", "nc"},
    {"Opaque Value", "opaque"},
    {"Stale Flag", "stale"},
    {"Authentication Token", "auts"},
    {"Cyphering Key", "ck"},
    {"Integrity Key", "ik"},
    {"Authentication Domain", "domain"}};

std::string_view word_after(std::string_view text, std::string_view label) {
  text.remove_prefix(text.find(label) + label.size());
  const std::string_view word = take_word(text);
  return word.substr(0, word.find(','));
}

// Wireshark cuts an item at 240 characters, but lists the parameters of the long headers of IMS below it.
void append_parameter(std::string& value, std::string_view child) {
  const std::size_t colon = child.find(": ");
  const std::string_view label = child.substr(0, colon);
  std::string_view text = colon == kNowhere ? std::string_view() : child.substr(colon + 2);
  const auto* digest = std::ranges::find(kDigestLabels, label, [](const auto& pair) { return pair.first; });
  if (label == "Authentication Scheme") {
    value.append(text).append(" ");
  } else if (digest != std::end(kDigestLabels)) {
    value.append(value.ends_with(' ') ? "" : ",").append(digest->second).append("=").append(text);
  } else if (label == "[Security-mechanism]") {
    value.append(value.empty() ? "" : ",").append(text);
  } else if (label == "Contact URI") {
    value.append(value.empty() ? "<" : ",<").append(text).append(">");
  } else if (label == "Contact parameter") {
    value.append(";").append(text);
  } else {
    value.append(";").append(label).append(text.empty() ? "" : "=").append(take_word(text));
  }
}

std::string without_spaces(std::string_view text) {
  std::string dense(text);
  std::erase(dense, ' ');
  return dense;
}

bool is_row_of_bytes(std::string_view text) {
  return text.find("  ") == 4 &&
         std::ranges::all_of(text.substr(0, 4), [](char c) { return hex_value(c) >= 0; });
}

}  // namespace

void Dissections::add(Line&& line) {
  const std::string_view text = line.text;
  if (part_ != Part::outside) {
    // The two columns before an item are blank, whatever margin the tree has.
    const std::size_t at = text.find_first_not_of(' ', column_ - std::min<std::size_t>(column_, 2));
    if (at != kNowhere && at >= column_)
      return add_item(text.substr(at), (at - column_) / kIndent, line.number);
    finish();
  }
  add_outside(std::move(line));
}

void Dissections::finish() {
  if (part_ == Part::outside) return;
  release();
  if (std::exchange(part_, Part::outside) == Part::headers) sink_({.ending = "\r\n"});
}

void Dissections::add_outside(Line&& line) {
  const std::string_view text = line.text;
  if (const std::size_t at = text.find("-Line: "); at != kNowhere) {
    for (const std::string_view kind : {"  Request", "  Status"}) {
      if (!text.substr(0, at).ends_with(kind)) continue;
      column_ = at - kind.size() + 2;
      part_ = Part::start;
      has_shown_sip_ = true;
      const auto end = [&](int i) { return "[" + hosts_[i] + "]:" + ports_[i]; };
      sink_({.text = end(0) + " -> " + end(1), .number = line.number, .is_aside = true});
      return hold(text.substr(text.find(' ', at) + 1), line.number);
    }
  }
  if (contains(text, ", Src")) {
    if (contains(text, "Internet Protocol") && contains(text, "Src: ") && contains(text, "Dst: ")) {
      hosts_[0] = word_after(text, "Src: ");
      hosts_[1] = word_after(text, "Dst: ");
    } else if (contains(text, "Src Port: ") && contains(text, "Dst Port: ")) {
      ports_[0] = word_after(text, "Src Port: ");
      ports_[1] = word_after(text, "Dst Port: ");
    }
  }
  // With -x, the bytes would give each message again.
  if (!has_shown_sip_ || !is_row_of_bytes(text)) sink_(std::move(line));
}

void Dissections::add_item(std::string_view item, std::size_t depth, std::uint64_t number) {
  if (depth == 0) {
    release();
    if (item.starts_with("Message Header")) part_ = Part::headers;
    if (item.starts_with("Message Body") && std::exchange(part_, Part::body) == Part::headers)
      sink_({.ending = "\r\n"});
  } else if (part_ >= Part::body) {
    add_to_body(item, depth, number);
  } else if (part_ == Part::headers && depth == 1) {
    release();
    if (!item.starts_with('[') || istarts_with(item, "[truncated]")) hold(item, number);
  } else if (part_ == Part::headers && depth == 2 && held_ && held_->is_cut) {
    if (rebuilt_.size() < sip::Framer::kMaxMessageBytes) append_parameter(rebuilt_, item);
  }
}

// Other bodies are shown as fields, from which their bytes cannot be had.
void Dissections::add_to_body(std::string_view item, std::size_t depth, std::uint64_t number) {
  if (depth == 1) {
    release();
    part_ = item.starts_with("Session Description Protocol") ? Part::sdp
            : item.starts_with("eXtensible Markup Language") ? Part::xml
                                                             : Part::body;
    if (part_ == Part::xml) hold("", number);
  } else if (part_ == Part::xml) {
    std::string& xml = held_->text;
    held_->is_cut |= contains(item, "[truncated]") || contains(item, "[\u2026]");
    if (item.starts_with('[') || xml.size() > sip::Framer::kMaxMessageBytes) return;
    xml.append(xml.empty() || xml.ends_with('>') || item.starts_with('<') ? "" : " ").append(item);
  } else if (const std::size_t at = item.find("): ");
             part_ == Part::sdp && depth == 2 && at != kNowhere && at > 0) {
    sink_({.text = std::string{item[at - 1], '='}.append(item.substr(at + 3)),
           .number = number,
           .ending = "\r\n"});
  }
}

// The mark of a cut stands before the name up to Wireshark 4.0, and after it in later versions.
void Dissections::hold(std::string_view item, std::uint64_t number) {
  held_ = {.text = std::string(item), .number = number, .ending = "\r\n"};
  for (const std::string_view mark : {" [truncated]", "[truncated]", " [\u2026]"}) {
    const std::size_t at = held_->text.find(mark);
    if (at == kNowhere) continue;
    held_->text.erase(at, mark.size());
    held_->is_cut = true;
  }
}

void Dissections::release() {
  if (!held_) return;
  if (!rebuilt_.empty()) {
    std::string header = held_->text.substr(0, held_->text.find(':')) + ": " + std::exchange(rebuilt_, {});
    held_->is_cut = !without_spaces(header).starts_with(without_spaces(held_->text));
    if (!held_->is_cut) held_->text = std::move(header);
  }
  sink_(*std::exchange(held_, std::nullopt));
}

}  // namespace imslint::logs
