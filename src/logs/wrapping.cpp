#include "logs/wrapping.h"

#include <algorithm>

#include "base/text.h"
#include "logs/line_forms.h"

namespace imslint::logs {
namespace {

constexpr std::size_t kNarrowest = 60;

// A break at a blank loses it, which is safe to put back only where the grammar has one.
bool takes_blank(std::string_view text, std::string_view next) {
  const std::string_view tail = text.substr(text.size() - std::min(text.size(), kNarrowest));
  return tail.find_last_of(",;:") + 1 == tail.size() || next.starts_with('<') ||
         next.starts_with("SIP/2.0") || tail.ends_with("Digest") || tail.ends_with("/UDP") ||
         tail.ends_with("/TCP") || text.find(' ') == kNowhere || text.starts_with("a=") ||
         text.starts_with("User-Agent");
}

}  // namespace

std::size_t wrap_width(std::span<const Row> rows, std::size_t known) {
  std::size_t widest = 0;
  std::size_t count = 0;
  bool is_open = false;
  for (const Row& row : rows) {
    const std::size_t width = row.width();
    if (width < widest || (!is_header(row.text) && &row != rows.data() && is_loggers_own(row.text))) continue;
    count = width > widest ? 1 : count + 1;
    widest = width;
    is_open = is_left_open(row.text);
  }
  if (widest <= known) return known;
  return widest >= kNarrowest && (count > 1 || is_open || is_usual_width(widest)) ? widest : 0;
}

bool join_rows(std::string& text, const Row& previous, const Row& row, std::size_t width) {
  if (previous.line->shown_ending > 0) return false;
  const std::size_t filled = previous.width();
  std::string_view rest = row.text;
  const bool did_not_fit = filled + 1 + take_word(rest).size() >= (width > 0 ? width : kNarrowest);
  if (!did_not_fit) return false;
  const bool has_blank = previous.text.ends_with(' ') || row.text.starts_with(' ');
  // Some programs count bytes.
  if (filled == width ||
      (previous.line->was_respelled && filled + 1 == width && !takes_blank(text, row.text))) {
    if (previous.had_dot) text += '.';
    if (row.text.starts_with("SIP/2.0")) text += ' ';
  } else if (!has_blank && !text.ends_with('-')) {
    if (filled + 1 != width && !takes_blank(text, row.text)) return false;
    text += ' ';
  }
  text += row.text;
  return true;
}

bool is_left_open(std::string_view text) {
  return std::ranges::count(text, '"') % 2 != 0 ||
         std::ranges::count(text, '<') > std::ranges::count(text, '>');
}

bool is_usual_width(std::size_t width) {
  constexpr std::size_t kUsual[] = {64,  70,  72,  76,  78,  79,  80,  100,  120,  128,
                                    132, 160, 200, 255, 256, 512, 998, 1000, 1023, 1024};
  return std::ranges::binary_search(kUsual, width);
}

}  // namespace imslint::logs
