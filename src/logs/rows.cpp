#include "logs/rows.h"

#include <algorithm>
#include <optional>

#include "base/text.h"
#include "logs/line_forms.h"
#include "logs/margin.h"
#include "sip/framer.h"
#include "sip/start_line.h"

namespace imslint::logs {
namespace {

// These keep the work for each start line bounded.
constexpr std::size_t kMaxLinesToFirstHeader = 48;
constexpr std::size_t kMaxForeignLines = 256;
constexpr std::size_t kMaxMarginBytes = 512;
constexpr std::size_t kMaxRows = 32'768;

bool is_core_header(std::string_view text) {
  using enum sip::HeaderId;
  const sip::HeaderId id = known_header(text);
  return id == via || id == call_id || id == cseq || id == from || id == to;
}

std::size_t find_core_header(std::string_view line) {
  line = line.substr(0, kMaxMarginBytes);
  std::size_t first = kNowhere;
  for (const std::string_view name : {"Via:", "v: SIP/", "v:SIP/", "Call-ID:", "CSeq:"})
    first = std::min(first, line.find(name));
  return first;
}

// The margin is that of the first header that every message has. It may be all that stands before the start
// line, a part of it, or something else.
std::optional<Margin> find_margin(LineWindow& window) {
  const std::string_view first = window.at(0)->text;
  const std::string_view prefix = first.substr(0, window.at(0)->start);
  const bool has_prefix = !trim(prefix).empty() && prefix.size() <= kMaxMarginBytes;
  bool passed_start_line = false;
  for (std::size_t i = 1; i <= kMaxLinesToFirstHeader; ++i) {
    const LogLine* line = window.at(i);
    if (line == nullptr) break;
    if (line->is_taken || line->is_aside) continue;
    const std::string_view text = line->text;
    const Margin own{prefix, true};
    const auto width = has_prefix ? own.width_in(text) : std::nullopt;
    if (width && is_core_header(text.substr(*width))) return own;
    if (line->start != kNowhere && known_header(text) == sip::HeaderId::other) {
      if (width || !has_prefix) break;
      passed_start_line = true;
    }
    if (passed_start_line) continue;
    const std::size_t indent = std::min(text.find_first_not_of(" \t"), text.size());
    const std::size_t at = is_core_header(text.substr(indent)) ? indent : find_core_header(text);
    if (at == kNowhere) continue;
    Margin margin{text.substr(0, at), true};
    margin.has_ids = margin.width_in(first).has_value();
    return margin;
  }
  return std::nullopt;
}

// ngrep shows each CR as a dot. No CSeq ends with one.
void drop_dots(std::vector<Row>& rows) {
  const auto cseq = std::ranges::find_if(rows, [](const Row& row) { return istarts_with(row.text, "CSeq"); });
  if (cseq == rows.end() || !trim(cseq->text).ends_with('.')) return;
  for (Row& row : rows) {
    row.had_dot = trim(row.text).ends_with('.');
    if (row.had_dot) row.text = row.text.substr(0, row.text.rfind('.'));
  }
}

// Where CR and LF have each become a line end, an empty line follows every line.
void drop_double_spacing(std::vector<Row>& rows) {
  if (rows.size() < 5 || !rows[1].is_blank() || rows[2].is_blank()) return;
  if (!rows[3].is_blank() && !rows[4].is_blank()) return;
  bool is_due = false;
  std::erase_if(rows, [&](const Row& row) {
    const bool is_spacing = is_due && row.is_blank();
    is_due = !is_spacing;
    return is_spacing;
  });
}

}  // namespace

bool Row::is_blank() const {
  return trim(text).empty();
}

std::size_t Row::width() const {
  const std::string_view whole = line->text;
  const auto starts_character = [](char c) { return (c & 0xC0) != 0x80; };
  return static_cast<std::size_t>(
      std::ranges::count_if(whole.substr(0, whole.find_last_not_of(" \t") + 1), starts_character));
}

void gather_rows(LineWindow& window, std::vector<Row>& rows) {
  rows.clear();
  const std::optional<Margin> margin = find_margin(window);
  if (!margin) return;
  LogLine* line = window.at(0);
  rows.push_back({std::string_view(line->text).substr(line->start), line});
  std::size_t foreign = 0;
  std::size_t bytes = 0;
  bool expects_start_line = false;  // as the body
  for (std::size_t i = 1; foreign <= kMaxForeignLines && bytes <= sip::Framer::kMaxMessageBytes &&
                          i < kMaxRows && (line = window.at(i)) != nullptr;
       ++i) {
    const std::string_view whole = line->text;
    const auto width = margin->width_in(whole);
    const std::string_view text = whole.substr(width.value_or(0));
    const bool has_start = line->start != kNowhere;
    // A line without the margin may be the rest of a wrapped one.
    if (line->is_taken || line->is_aside || (!width && (has_start || is_loggers_own(text)))) {
      foreign += line->is_aside ? 0 : 1;
      continue;
    }
    const bool is_header_line =
        has_start && (known_header(text) != sip::HeaderId::other || contains(sip::header_name_of(text), "-"));
    if (has_start && !is_header_line && !std::exchange(expects_start_line, false)) {
      if (line->start > *width)
        rows.push_back({.text = text.substr(0, line->start - *width), .line = line, .is_shared = true});
      break;
    }
    expects_start_line |= contains(text, "message/") && known_header(text) == sip::HeaderId::content_type;
    rows.push_back({.text = text, .line = line, .lacks_margin = !width});
    bytes += whole.size();
  }
  drop_dots(rows);
  drop_double_spacing(rows);
}

}  // namespace imslint::logs
