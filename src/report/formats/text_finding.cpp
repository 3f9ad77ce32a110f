#include "report/formats/text_finding.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/difference.h"
#include "base/text.h"
#include "report/formats/labels.h"
#include "report/privacy/printable.h"

namespace imslint::report {
namespace {

constexpr std::size_t kLongestProblem = 900;

struct Span {
  std::size_t at = std::string::npos;
  std::size_t size = 0;
};

bool is_word_character(char c) {
  return is_alpha(c) || is_digit(c);
}

// After the header's name, and not inside a longer word.
std::size_t find_value(std::string_view line, std::string_view value) {
  const std::size_t colon = line.find(':');
  for (std::size_t at = colon < line.find(' ') ? colon : 0; (at = line.find(value, at)) != std::string::npos;
       ++at) {
    const std::size_t end = at + value.size();
    if ((at == 0 || !is_word_character(line[at - 1])) &&
        (end == line.size() || !is_word_character(line[end])))
      return at;
  }
  return std::string::npos;
}

// The observed value in the line. Where it should repeat an earlier one, only the word that differs.
Span offending_span(std::string_view line, const FindingEntry& finding) {
  std::string observed = one_line(finding.observed);
  // A breach of the grammar is observed as "CAUSE: CULPRIT".
  if (const std::size_t colon = observed.find(": ");
      colon != std::string::npos && line.find(observed) == std::string::npos)
    observed.erase(0, colon + 2);
  const std::size_t at = observed.empty() ? std::string::npos : find_value(line, observed);
  if (at == std::string::npos || finding.evidence.empty()) return {at, observed.size()};
  const std::string expected = one_line(finding.expected);
  const std::string_view word = first_difference(observed, expected, ";,/@:=<> ").first;
  if (word.empty()) return {at, observed.size()};
  return {at + static_cast<std::size_t>(word.data() - observed.data()), word.size()};
}

// The offending line, cut to the part that is underlined.
void quote(const FindingEntry& finding, std::size_t column, Ink ink, TextPage& page) {
  const std::size_t room = TextPage::kWidth - column - 2;
  std::string line = one_line(finding.line);
  Span span = offending_span(line, finding);
  const std::size_t name_end = std::min(line.find(':'), line.size());
  if (span.at != std::string::npos && span.at + span.size + 3 > room) {
    const std::size_t cut = line.find_last_of(" ;,", span.at);
    if (cut != std::string::npos && cut > name_end + 6) {
      line.replace(name_end + 1, cut - name_end - 1, " ...");
      span.at -= cut - name_end - 5;
    }
  }
  page.tab(column).put({"| ", Ink::dim}).put(shorten(line, room)).end_line();
  const std::size_t offset = span.at == std::string::npos ? room : text_width(line.substr(0, span.at));
  if (offset >= room) return;
  page.tab(column).put({"|", Ink::dim}).tab(column + 2 + offset);
  page.put({std::string(std::min(text_width(line.substr(span.at, span.size)), room - offset), '^'), ink});
  page.end_line();
}

}  // namespace

void write_finding(const FindingEntry& finding, const Problems::Occurrences& occurrences, std::size_t column,
                   TextPage& page) {
  const std::string_view verdict = rules::verdict_name(finding.verdict);
  page.tab(column).put({verdict, ink_of(verdict)});
  column += verdict.size() + 2;
  page.tab(column).wrap({shorten(problem_of(finding), kLongestProblem), Ink::bold}).end_line();
  if (!finding.line.empty()) quote(finding, column, ink_of(verdict), page);
  if (occurrences.count > 1) {
    const std::uint64_t more = occurrences.count - occurrences.frames.size();
    page.tab(column).wrap(fmt::format("In {}{}.", frame_list(occurrences.frames),
                                      more > 0 ? fmt::format(" and {} more", more) : ""));
    page.end_line();
  }
  if (!finding.description.empty()) page.tab(column).wrap(finding.description).end_line();
  for (const auto& [name, meaning] : finding.conditions)
    page.tab(column).wrap(fmt::format("It applies under {}: {}.", name, meaning)).end_line();
  page.tab(column).wrap({fmt::format("{}, {}", finding.reference, finding.rule), Ink::dim}).end_line();
}

}  // namespace imslint::report
