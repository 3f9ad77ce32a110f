#include "report/formats/json_input.h"

#include <fmt/core.h>

#include <map>
#include <set>

#include "base/error.h"
#include "base/text_file.h"
#include "report/formats/json_document.h"
#include "report/privacy/sanitizer.h"

namespace imslint::report {
namespace {

std::string list_place(std::string_view list, std::uint64_t index) {
  return fmt::format(".{}[{}]", list, index);
}

template <class Entry>
void add_element(const JsonValue& element, Part& part, Sanitizer& sanitizer) {
  Spool<Entry>& spool = part.spool<Entry>();
  Entry entry;
  within([&] { return list_place(Entry::kArray, spool.size()); }, [&] { read_value(element, entry); });
  sanitizer.apply(entry);
  spool.add(entry);
}

// Writers rely on these without looking.
template <class Entry>
void check_references(const Part& part) {
  std::uint64_t index = 0, last_capture = 0, last_message = 1;
  const auto require = [&](bool holds, std::string_view cause) {
    if (!holds) throw JsonFault{list_place(Entry::kArray, index), std::string(cause)};
  };
  part.spool<Entry>().each([&](const Entry& entry) {
    if constexpr (requires { entry.capture; })
      require(entry.capture < part.spool<CaptureEntry>().size(), "its capture is not in the report");
    if constexpr (requires { entry.message; })
      require(entry.message - 1 < part.spool<MessageEntry>().size(), "its message is not in the report");
    if constexpr (std::is_same_v<Entry, MessageEntry>) {
      require(entry.id == index + 1, "message ids must count up from 1");
      require(std::exchange(last_capture, entry.capture) <= entry.capture,
              "it is out of the order of captures");
    } else if constexpr (std::is_same_v<Entry, FindingEntry>) {
      require(std::exchange(last_message, entry.message) <= entry.message,
              "it is out of the order of messages");
      require(entry.verdict >= Verdict::inconclusive, "its verdict must be fail, warn or inconclusive");
    }
    ++index;
  });
}

void merge_setting(const JsonValue& document, const std::string& path, std::string_view name,
                   IfEmpty if_empty, bool is_first, std::string& merged) {
  std::string value;
  read_member(document, name, value, if_empty);
  make_safe(value);
  if (is_first) merged = value;
  if (value == merged) return;
  throw InputError(fmt::format("{}: cannot merge: its {} is '{}', and that of the reports before it is '{}'",
                               path, name, value, merged));
}

// A report without a matrix has at most one procedure, which was named.
void merge_test_cases(const JsonValue& document, Report& report) {
  std::vector<TestCase> test_cases;
  read_member(document, "matrix", test_cases, IfEmpty::omit);
  if (test_cases.empty() && !report.procedure.empty())
    test_cases.push_back({.id = report.procedure, .named = true});
  for (TestCase& test_case : test_cases) make_safe(test_case);
  add_test_cases(std::move(test_cases), report.test_cases);
}

void merge_head(const JsonValue& document, const std::string& path, Report& report) {
  const bool is_first = report.parts.empty();
  bool redacted = false;
  std::vector<std::string> tables;
  std::vector<Waiver> waivers;
  read_member(document, "redacted", redacted);
  read_member(document, "required_tables", tables);
  read_member(document, "waivers", waivers);
  merge_setting(document, path, "edition", IfEmpty::keep, is_first, report.edition);
  merge_setting(document, path, "mode", IfEmpty::keep, is_first, report.mode);
  merge_setting(document, path, "procedure", IfEmpty::omit, is_first, report.procedure);
  merge_test_cases(document, report);

  report.redacted = redacted && (is_first || report.redacted);
  std::set<std::string> known_tables(report.required_tables.begin(), report.required_tables.end());
  for (std::string& table : tables) {
    make_safe(table);
    if (known_tables.insert(table).second) report.required_tables.push_back(table);
  }
  std::map<Waiver::Identity, std::size_t> positions;
  for (std::size_t i = 0; i < report.waivers.size(); ++i) positions.emplace(report.waivers[i].identity(), i);
  for (Waiver& waiver : waivers) {
    make_safe(waiver);
    const auto [position, is_new] = positions.emplace(waiver.identity(), report.waivers.size());
    if (is_new) {
      report.waivers.push_back(waiver);
    } else {
      report.waivers[position->second].matched += waiver.matched;
    }
  }
}

void read_report(const NamedInput& input, Report& report) {
  Part part(*report.store);
  Sanitizer sanitizer;
  const auto take = [&](std::string_view list, const JsonValue& element) {
    bool taken = false;
    each_kind_of_entry([&]<class Entry>(const Entry&) {
      if (list != Entry::kArray) return;
      add_element<Entry>(element, part, sanitizer);
      taken = true;
    });
    return taken;
  };
  TextFile file(input.path, "JSON report");
  const JsonValue document = read_json(
      input.name, [&] { return file.next_piece(); }, take);
  part.close();
  std::uint64_t schema = 0;  // read_json has checked its value
  read_member(document, "schema", schema);
  each_kind_of_entry([&]<class Entry>(const Entry&) {
    // All objects were taken, so whatever is left is a fault.
    std::vector<Entry> left;
    constexpr bool kIsInEveryReport = !std::is_same_v<Entry, ShortMessageEntry>;
    read_member(document, Entry::kArray, left, kIsInEveryReport ? IfEmpty::keep : IfEmpty::omit);
    check_references<Entry>(part);
  });
  if (part.spool<CaptureEntry>().size() == 0) throw JsonFault{".captures", "the list is empty"};
  merge_head(document, input.name, report);
  report.parts.push_back(std::move(part));
}

}  // namespace

void merge_json_report(const std::string& path, Report& report) {
  const NamedInput input(path);
  try {
    read_report(input, report);
  } catch (const JsonFault& fault) {
    const std::string place = fault.place.empty() ? "" : fault.place.substr(1) + ": ";
    throw InputError(fmt::format("{}: not a valid JSON report: {}{}", input.name, place, fault.cause));
  }
}

}  // namespace imslint::report
