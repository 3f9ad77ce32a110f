#include "rules/judge/wording.h"

#include <fmt/core.h>

namespace imslint::rules {
namespace {

constexpr std::size_t kMaxShownValues = 12;

std::string qualified(const Row& row, const std::string& value) {
  if (row.check == Check::in_domain) return value + " or a name below it";
  if (row.check == Check::at_least) return "at least " + value;
  if (row.check == Check::at_most) return "at most " + value;
  return row.check == Check::greater ? "more than " + value : value;
}

}  // namespace

std::string show_values(const Row& row, const Evaluation& values, const Selection& selection,
                        std::string_view separator) {
  std::string text;
  std::size_t shown = 0;
  for (std::size_t i = selection.begin; i < selection.end; ++i) {
    const std::string_view value = values[i].text;
    // Each mechanism of a security header repeats the same ports.
    if (i > selection.begin && value == values[i - 1].text && row.check != Check::echoes) continue;
    if (i > selection.begin) text += separator;
    if (++shown > kMaxShownValues) return text + "...";
    const bool is_content =
        values[i].kind == Kind::body || values[i].kind == Kind::part || value.size() > kMaxShownLength;
    text += is_content      ? fmt::format("{} bytes", value.size())
            : value.empty() ? "(empty)"
                            : std::string(value);
  }
  return selection.empty() ? "absent" : text;
}

std::string show_literals(const Row& row) {
  const bool all = row.check == Check::includes || row.check == Check::echoes;
  std::string text;
  for (const std::string& literal : row.values)
    text += (text.empty() ? "" : all ? ", " : " or ") + (literal.empty() ? "(empty)" : literal);
  return qualified(row, text);
}

std::string show_expected(const Row& row, const Evaluation& values, const Selection& expected) {
  if (row.check == Check::next && !expected.empty()) {
    const std::uint64_t next = number_as(row.as, values[expected.begin].text).value_or(0) + 1;
    return row.as == Kind::hex ? fmt::format("{:08x}", next) : std::to_string(next);
  }
  return qualified(row, show_values(row, values, expected, row.check == Check::is ? " or " : ", "));
}

}  // namespace imslint::rules
