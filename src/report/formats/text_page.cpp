#include "report/formats/text_page.h"

#include <algorithm>

#include "base/text.h"
#include "report/privacy/printable.h"

namespace imslint::report {

Ink ink_of(std::string_view word) {
  const auto is_any = [&](std::initializer_list<std::string_view> names) {
    return std::ranges::any_of(names, [&](std::string_view name) { return iequals(name, word); });
  };
  if (is_any({"fail", "failed", "rejected", "dropped", "no-response", "abandoned", "refused", "no-report"}))
    return Ink::red;
  if (is_any({"pass", "accepted", "answered", "delivered"})) return Ink::green;
  if (is_any({"warn"})) return Ink::yellow;
  if (is_any({"inconclusive"})) return Ink::blue;
  return is_any({"unmapped", "skipped", "waived", "unfinished"}) ? Ink::dim : Ink::plain;
}

TextPage::Cell::Cell(std::string_view content, Ink colour) : text(one_line(content)), ink(colour) {}

TextPage& TextPage::put(const Cell& cell) {
  constexpr std::string_view kCodes[] = {"",        "\33[1m",  "\33[2m", "\33[1;31m",
                                         "\33[33m", "\33[32m", "\33[36m"};
  if (cell.text.empty()) return *this;
  for (; owed_spaces_ > 0; --owed_spaces_) out_.write(' ');
  const bool coloured = colour_ && cell.ink != Ink::plain;
  if (coloured) out_.write(kCodes[static_cast<std::size_t>(cell.ink)]);
  out_.write(cell.text);
  if (coloured) out_.write("\33[0m");
  column_ += text_width(cell.text);
  return *this;
}

TextPage& TextPage::tab(std::size_t column) {
  const std::size_t next = std::max(column, column_ == 0 ? 0 : column_ + 1);
  owed_spaces_ += next - column_;
  column_ = next;
  return *this;
}

TextPage& TextPage::wrap(const Cell& cell) {
  const std::size_t indent = column_;
  const std::size_t room = kWidth - std::min<std::size_t>(indent, kWidth * 9 / 10);
  std::string_view rest = cell.text;
  while (rest.size() > room) {
    // A long word breaks only between parameters, so that it can be searched for and copied.
    std::size_t space = rest.rfind(' ', room);
    if (space == std::string_view::npos) space = rest.find_last_of(";,", room - 1);
    if (space == std::string_view::npos) space = rest.find(' ', room);
    if (space == std::string_view::npos) break;
    put({trim(rest.substr(0, space + 1)), cell.ink}).end_line();
    tab(indent);
    rest.remove_prefix(space + 1);
  }
  return put({rest, cell.ink});
}

void TextPage::end_line() {
  out_.write('\n');
  column_ = owed_spaces_ = 0;
}

void TextPage::heading(std::string_view title) {
  end_line();
  put({title, Ink::bold}).end_line();
}

void TextPage::table(std::vector<Row> rows, const std::function<void(std::size_t)>& after_row) {
  std::vector<bool> to_right;
  for (Cell& name : rows.front()) {
    to_right.push_back(name.text.starts_with('>'));
    if (to_right.back()) name.text.erase(0, 1);
    name.ink = Ink::dim;
  }
  std::vector<std::size_t> widths(to_right.size());
  for (const Row& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], text_width(row[i].text));
  }
  for (const Row& row : rows) {
    std::size_t start = 2;
    for (std::size_t i = 0; i < row.size(); start += widths[i++] + 2)
      tab(start + (to_right[i] ? widths[i] - text_width(row[i].text) : 0)).put(row[i]);
    end_line();
    if (after_row && &row != rows.data()) after_row(static_cast<std::size_t>(&row - rows.data()) - 1);
  }
}

}  // namespace imslint::report
