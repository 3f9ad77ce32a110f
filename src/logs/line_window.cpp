#include "logs/line_window.h"

#include <utility>

#include "logs/escapes.h"
#include "logs/line_forms.h"

namespace imslint::logs {

LineWindow::LineWindow(TextSource source)
    : source_(std::move(source)),
      hex_dumps_([this](Line&& line) {
        const std::size_t start = line.is_aside ? kNowhere : find_start_line(line.text);
        lines_.push_back({std::move(line), start});
      }),
      dissections_([this](Line&& line) { hex_dumps_.add(std::move(line)); }),
      unpacked_([this](Line&& line) { dissections_.add(std::move(line)); }),
      splitter_([this](Line&& line) { unpack_line(std::move(line), unpacked_); }) {}

LogLine* LineWindow::at(std::size_t index) {
  while (index >= lines_.size() && !is_at_end_) {
    const std::string_view piece = source_();
    splitter_.append(piece);
    if (!piece.empty()) continue;
    is_at_end_ = true;
    splitter_.finish();
    dissections_.finish();
    hex_dumps_.finish();
  }
  return index < lines_.size() ? &lines_[index] : nullptr;
}

}  // namespace imslint::logs
