#pragma once

#include <utility>

#include "logs/line.h"

namespace imslint::logs {

// Cuts text into lines at LF, CRLF and CR alone, whatever the size of the pieces that it comes in.
class LineSplitter {
 public:
  explicit LineSplitter(LineSink sink) : sink_(std::move(sink)) {}

  void append(std::string_view text);
  void finish();
  std::uint64_t lines() const { return lines_; }

 private:
  void end_lines_at_returns();
  void end_line(std::string_view ending);

  LineSink sink_;
  Line line_;
  std::uint64_t returns_ = 0;  // CRs that an LF may yet follow
  std::uint64_t lines_ = 0;
  bool has_line_feeds_ = false;
};

}  // namespace imslint::logs
