#pragma once

#include <deque>
#include <functional>

#include "logs/dissection.h"
#include "logs/hex_dump.h"
#include "logs/line.h"
#include "logs/line_splitter.h"

namespace imslint::logs {

// Gives the next piece of a log as UTF-8, and nothing at its end. A piece is valid until the next call.
using TextSource = std::function<std::string_view()>;

struct LogLine : Line {
  std::size_t start = 0;  // where a start line begins in it, or kNowhere
  bool is_taken = false;  // by a message
};

// The lines of a log with escapes, trees and hex dumps undone. It reads only as far as it is asked to look.
class LineWindow {
 public:
  explicit LineWindow(TextSource source);
  LineWindow(const LineWindow&) = delete;
  LineWindow& operator=(const LineWindow&) = delete;

  // Null past the end of the log. A line keeps its address until it is dropped.
  LogLine* at(std::size_t index);
  void drop_first() { lines_.pop_front(); }
  std::uint64_t lines_of_file() const { return splitter_.lines(); }

 private:
  TextSource source_;
  std::deque<LogLine> lines_;
  HexDumps hex_dumps_;
  Dissections dissections_;
  LineSink unpacked_;
  LineSplitter splitter_;
  bool is_at_end_ = false;
};

}  // namespace imslint::logs
