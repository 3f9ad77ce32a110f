#include "logs/hex_dump.h"

#include <algorithm>
#include <charconv>
#include <utility>

#include "base/text.h"
#include "logs/line_forms.h"

namespace imslint::logs {
namespace {

constexpr std::size_t kBytesPerRow = 16;
constexpr std::size_t kMaxLinesWithinDump = 4;

// Groups of one or two bytes. A wider gap than the one in the middle comes before the text column.
std::string bytes_of_row(std::string_view row) {
  std::string bytes;
  while (bytes.size() < kBytesPerRow) {
    const std::size_t gap = row.find_first_not_of(' ');
    const std::string_view group = take_word(row);
    const bool is_hex = std::ranges::all_of(group, [](char c) { return hex_value(c) >= 0; });
    if (!is_hex || (group.size() != 2 && group.size() != 4)) break;
    if (!bytes.empty() && gap > (bytes.size() == kBytesPerRow / 2 && group.size() == 2 ? 2 : 1)) break;
    for (std::size_t at = 0; at < group.size(); at += 2)
      bytes += static_cast<char>(hex_value(group[at]) << 4 | hex_value(group[at + 1]));
  }
  return bytes;
}

}  // namespace

HexDumps::HexDumps(LineSink sink)
    : sink_(std::move(sink)), splitter_([this](Line&& line) {
        line.number = std::exchange(line_start_, row_);
        sink_(std::move(line));
      }) {}

void HexDumps::add(Line&& line) {
  const std::string_view text = line.text;
  if (offset_ > 0 && column_ < text.size() && add_row(text.substr(column_), line.number))
    return others_.clear();
  const std::size_t zeros = std::min(text.find("0000  "), text.find("0000: "));
  if (offset_ > 0 && zeros == kNowhere && others_.size() < kMaxLinesWithinDump)
    return others_.push_back(std::move(line));
  finish();
  if (zeros != kNowhere) {
    column_ = text.find_last_not_of('0', zeros) + 1;
    line_start_ = line.number;
    if (add_row(text.substr(column_), line.number)) return;
  }
  sink_(std::move(line));
}

void HexDumps::finish() {
  if (std::exchange(offset_, 0) > 0) splitter_.finish();
  for (Line& line : std::exchange(others_, {})) sink_(std::move(line));
}

bool HexDumps::add_row(std::string_view row, std::uint64_t number) {
  std::string_view label = take_word(row);
  if (label.ends_with(':')) label.remove_suffix(1);
  std::uint64_t offset = 0;
  const char* end = label.data() + label.size();
  if (std::from_chars(label.data(), end, offset, 16).ptr != end || offset != offset_) return false;
  const std::string bytes = bytes_of_row(row);
  if (bytes.size() < (offset_ == 0 ? kBytesPerRow : 1)) return false;
  offset_ += bytes.size();
  row_ = number;
  splitter_.append(bytes);
  return true;
}

}  // namespace imslint::logs
