#include "report/formats/text_attempts.h"

#include <fmt/core.h>

#include <algorithm>

#include "report/formats/labels.h"
#include "report/privacy/printable.h"

namespace imslint::report {
namespace {

using Row = TextPage::Row;

std::string seconds_text(const Delay& delay) {
  return delay ? milliseconds((*delay + 500) / 1000) + " s" : "-";
}

TextPage::Cell rate_cell(Rate rate) {
  if (rate.whole == 0) return "-";
  const double percent = 100.0 * static_cast<double>(rate.part) / static_cast<double>(rate.whole);
  return fmt::format("{:.{}f}% of {}", percent, rate.whole > 100 ? 1 : 0, rate.whole);
}

TextPage::Cell count_cell(std::uint64_t count, Ink ink) {
  return {std::to_string(count), count > 0 ? ink : Ink::dim};
}

TextPage::Cell outcome_cell(const SessionEntry& session) {
  const std::string status = session.status >= 300 ? fmt::format(" ({})", session.status) : "";
  return {std::string(session.outcome) + status, ink_of(session.outcome)};
}

std::string_view direction_label(std::string_view direction) {
  return direction == "mo" ? "MO" : "MT";
}

Row cells_of(const RegistrationEntry& entry) {
  return {entry.kind, outcome_cell(entry), seconds_text(entry.delay), shorten(entry.cell, 32)};
}

Row cells_of(const CallEntry& entry) {
  std::string access;
  for (const Text type : entry.access) access.append(access.empty() ? "" : " > ").append(type);
  return {direction_label(entry.direction), outcome_cell(entry),
          seconds_text(entry.to_ringing),   seconds_text(entry.to_answer),
          seconds_text(entry.duration),     entry.released_by == "ue" ? "UE" : entry.released_by,
          shorten(entry.codec, 8),          shorten(access, 14)};
}

Row cells_of(const ShortMessageEntry& entry) {
  return {direction_label(entry.direction), outcome_cell(entry), seconds_text(entry.delay)};
}

// What does not fit its row.
std::vector<std::string> notes_on(const SessionEntry& attempt, bool names_ue) {
  std::vector<std::string> notes;
  if (names_ue) notes.push_back(fmt::format("UE {}", std::string_view(attempt.ue)));
  const CauseEntry& cause = attempt.cause;
  if (cause.empty()) return notes;
  notes.push_back(fmt::format("{} ({}; {}{}{})", shorten(cause.text, 900), side_label(cause.side),
                              frame_list(cause.frames), cause.finding.empty() ? "" : "; see ",
                              cause.finding.rule));
  return notes;
}

template <class Entry>
void list_attempts(const Report& report, std::string_view title, Row names, TextPage& page) {
  names.insert(names.begin(), ">frame");
  std::vector<Row> rows{names};
  std::vector<std::vector<std::string>> notes;
  report.each<Entry>([&](const Entry& entry) {
    Row& row = rows.emplace_back(cells_of(entry));
    row.insert(row.begin(), std::to_string(entry.frame));
    notes.push_back(notes_on(entry, report.count<UeEntry>() > 1));
    if constexpr (std::is_same_v<Entry, CallEntry>) {
      for (const MediaEntry& stream : entry.media) notes.back().push_back(media_label(stream));
    }
  });
  if (notes.empty()) return;
  page.heading(title);
  page.table(rows, [&](std::size_t row) {
    for (const std::string& note : notes[row]) page.tab(9).wrap(note).end_line();
  });
}

void write_groups(std::string_view kind, std::vector<Group> groups, const Group& total, TextPage& page) {
  const std::size_t count = groups.size();
  std::ranges::stable_sort(groups, std::greater(), [](const Group& group) { return group.findings.fail; });
  groups.resize(std::min(count, kMaxSummaryRows));
  if (count > 1) groups.emplace_back(total).name = "(all)";
  std::vector<Row> rows{{kind, ">fail", ">registered", ">calls set up", ">dropped", ">SMS"}};
  for (const Group& group : groups) {
    rows.push_back({group.name.empty() ? "(unknown)" : shorten(group.name, 27),
                    count_cell(group.findings.fail, Ink::red), rate_cell(group.registered),
                    rate_cell(group.set_up), rate_cell(group.dropped), rate_cell(group.delivered)});
  }
  page.heading(fmt::format("By {}", kind));
  page.table(rows);
  if (count <= kMaxSummaryRows) return;
  page.tab(2)
      .put({fmt::format("{} more are in the JSON report", count - kMaxSummaryRows), Ink::dim})
      .end_line();
}

void write_campaign(const Tally& tally, TextPage& page) {
  const Group& total = tally.total;
  write_groups("handset model", tally.models, total, page);
  write_groups("cell", tally.cells, total, page);
  page.end_line();
  page.tab(2).wrap(fmt::format("Answered: {}. Medians: registration {}, ringing {}, answer {}.",
                               rate_cell(total.answered).text, seconds_text(total.registration_delay),
                               seconds_text(total.to_ringing), seconds_text(total.to_answer)));
  page.end_line();
  page.tab(2).wrap(
      {"Rates leave out what the capture cuts short, and calls that the caller gave up before they rang. "
       "A call is set up if it rang, or was answered, busy or declined.",
       Ink::dim});
  page.end_line();
}

}  // namespace

void write_attempts(const Report& report, const Tally& tally, TextPage& page) {
  std::uint64_t count = 0;
  each_kind_of_attempt([&]<class Entry>(const Entry&) { count += report.count<Entry>(); });
  if (tally.files.size() > 1 || count > kMaxSummaryRows) {
    if (tally.total.messages > 0) write_campaign(tally, page);
    return;
  }
  list_attempts<RegistrationEntry>(report, "Registrations", {"kind", "outcome", ">delay", "cell"}, page);
  list_attempts<CallEntry>(report, "Calls",
                           {"", "outcome", ">ringing", ">answer", ">duration", "ended by", "codec", "access"},
                           page);
  list_attempts<ShortMessageEntry>(report, "Short messages", {"", "outcome", ">delay"}, page);
}

}  // namespace imslint::report
