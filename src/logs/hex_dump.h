#pragma once

#include <cstddef>
#include <vector>

#include "logs/line.h"
#include "logs/line_splitter.h"

namespace imslint::logs {

// Replaces the rows of a hex dump (tshark -x, tcpdump -X, xxd, hexdump -C) by the lines that its bytes spell.
class HexDumps {
 public:
  explicit HexDumps(LineSink sink);
  HexDumps(const HexDumps&) = delete;
  HexDumps& operator=(const HexDumps&) = delete;

  void add(Line&& line);
  void finish();

 private:
  bool add_row(std::string_view row, std::uint64_t number);

  LineSink sink_;
  LineSplitter splitter_;
  std::size_t column_ = 0;        // of the offsets
  std::uint64_t offset_ = 0;      // of the next row; 0 outside a dump
  std::uint64_t line_start_ = 0;  // the row in which the line in hand began
  std::uint64_t row_ = 0;
  std::vector<Line> others_;  // since the last row; they are dropped if the dump goes on
};

}  // namespace imslint::logs
