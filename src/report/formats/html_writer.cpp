#include <algorithm>
#include <set>
#include <unordered_set>

#include "base/embedded_file.h"
#include "report/formats/json_writer.h"
#include "report/formats/writers.h"

namespace imslint {
std::span<const EmbeddedFile> report_page_files();
}

namespace imslint::report {
namespace {

// Beyond this many, the page lists UEs without their capabilities.
constexpr std::uint64_t kMaxDetailedUes = 100;

// Of each kind.
constexpr std::uint64_t kMaxPlottedAttempts = 50'000;

using MessageIds = std::unordered_set<std::uint64_t>;

using FailedCalls = std::set<std::pair<std::uint64_t, std::string>>;

// The capture and Call-ID of attempts with a cause.
FailedCalls failed_calls(const Report& report) {
  FailedCalls failed;
  each_kind_of_attempt([&]<class Entry>(const Entry&) {
    report.each<Entry>([&](const Entry& attempt) {
      if (!attempt.cause.empty() && failed.size() < kMaxHtmlMessages)
        failed.emplace(attempt.capture, attempt.call_id);
    });
  });
  return failed;
}

// When not all fit: first those that fail, then those of failed attempts, then those with a warning, then the
// rest from the start. A quarter of the room is kept for the rest, so that the first ladders are whole.
MessageIds choose_shown_messages(const Report& report) {
  MessageIds shown;
  const auto take = [&](Verdict mildest, std::uint64_t limit) {
    report.each_message([&](const MessageEntry& message, std::span<const FindingEntry> findings) {
      const bool counts = std::ranges::any_of(findings, [&](const FindingEntry& finding) {
        return !finding.waived && finding.verdict >= mildest;
      });
      if (shown.size() < limit && (counts || mildest == Verdict::unmapped)) shown.insert(message.id);
    });
  };
  take(Verdict::fail, kMaxHtmlMessages / 4 * 3);
  const FailedCalls failed = failed_calls(report);
  report.each<MessageEntry>([&](const MessageEntry& message) {
    if (shown.size() < kMaxHtmlMessages / 4 * 3 &&
        failed.contains({message.capture, std::string(message.call_id)}))
      shown.insert(message.id);
  });
  take(Verdict::warn, kMaxHtmlMessages / 4 * 3);
  take(Verdict::unmapped, kMaxHtmlMessages);
  return shown;
}

// The JSON report without what the page leaves out.
void write_page_data(const Report& report, const Tally& tally, OutputFile& out) {
  const MessageIds shown = choose_shown_messages(report);
  const bool many_ues = report.count<UeEntry>() > kMaxDetailedUes;
  JsonOutput json(out, true);
  write_json_head(report, tally, json);
  const auto array = [&]<class Entry>(const Entry&, auto&& keep) {
    write_json_name(Entry::kArray, json);
    json.lines([&](auto&& add) {
      report.each<Entry>([&](Entry& entry) {
        if (keep(entry)) add(entry);
      });
    });
  };
  const auto of_shown_message = [&](const auto& entry) { return shown.contains(entry.message); };
  array(CaptureEntry{}, [](const CaptureEntry&) { return true; });
  array(UeEntry{}, [&](UeEntry& ue) {
    if (many_ues) ue.capabilities.clear();
    return true;
  });
  array(MessageEntry{}, [&](const MessageEntry& message) { return shown.contains(message.id); });
  array(FindingEntry{}, of_shown_message);
  array(ProcedureEntry{},
        [&](const ProcedureEntry& entry) { return std::ranges::any_of(entry.steps, of_shown_message); });
  each_kind_of_attempt([&](const auto& kind) {
    std::uint64_t count = 0;
    array(kind, [&](const SessionEntry& attempt) {
      return ++count <= kMaxPlottedAttempts || of_shown_message(attempt);
    });
  });
  json.raw("\n}");
}

std::string_view page_file(std::string_view name) {
  const auto files = report_page_files();
  return std::ranges::find(files, name, &EmbeddedFile::name)->text;
}

}  // namespace

// In the template, {{name}} stands for a file beside it, and {{data}} for the report.
void write_html(const Report& report, const Tally& tally, OutputFile& out) {
  std::string_view rest = page_file("page.html");
  for (std::size_t open = rest.find("{{"); open != std::string_view::npos; open = rest.find("{{")) {
    const std::size_t close = rest.find("}}", open);
    const std::string_view name = rest.substr(open + 2, close - open - 2);
    out.write(rest.substr(0, open));
    if (name == "data") {
      write_page_data(report, tally, out);
    } else {
      out.write(name == "verdict" ? rules::verdict_name(tally.verdict) : page_file(name));
    }
    rest.remove_prefix(close + 2);
  }
  out.write(rest);
}

}  // namespace imslint::report
