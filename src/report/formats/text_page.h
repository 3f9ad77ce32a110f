#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "base/output_file.h"
#include "report/model/entries.h"

namespace imslint::report {

enum class Ink : std::uint8_t { plain, bold, dim, red, yellow, green, blue };

// For a verdict or an outcome, by name.
Ink ink_of(std::string_view word);

// Lines of text, in colour or not. Whatever it is given stays on its line.
class TextPage {
 public:
  static constexpr std::size_t kWidth = 100;

  struct Cell {
    Cell(std::string_view content, Ink colour = Ink::plain);
    Cell(const std::string& content, Ink colour = Ink::plain) : Cell(std::string_view(content), colour) {}
    Cell(const char* content, Ink colour = Ink::plain) : Cell(std::string_view(content), colour) {}
    Cell(Text content, Ink colour = Ink::plain) : Cell(std::string_view(content), colour) {}

    std::string text;
    Ink ink;
  };
  using Row = std::vector<Cell>;

  TextPage(OutputFile& out, bool colour) : out_(out), colour_(colour) {}

  TextPage& put(const Cell& cell);
  // Spaces up to `column`; at least one, unless the line is empty.
  TextPage& tab(std::size_t column);
  // Breaks long text, and goes on at the column where it began.
  TextPage& wrap(const Cell& cell);
  bool has_room_for(std::string_view text) const { return column_ + text.size() <= kWidth; }
  void end_line();
  void heading(std::string_view title);
  // The first row names the columns; a name that starts with ">" aligns its column to the right.
  // `after_row` is called with the number of each row but the first, from 0.
  void table(std::vector<Row> rows, const std::function<void(std::size_t)>& after_row = {});

 private:
  OutputFile& out_;
  bool colour_;
  std::size_t column_ = 0;
  std::size_t owed_spaces_ = 0;  // written only if text follows
};

}  // namespace imslint::report
