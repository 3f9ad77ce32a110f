#include "report/formats/json_input.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "base/error.h"
#include "base/text.h"
#include "report/formats/json_document.h"
#include "report/privacy/key_mask.h"
#include "report/privacy/printable.h"
#include "report/privacy/sanitizer.h"

namespace imslint::report {
namespace {

void make_safe(std::string& text) {
  text = printable(mask_keys(text));
}

void make_safe(Waiver& waiver) {
  for (std::string* text : {&waiver.rule, &waiver.ue, &waiver.model, &waiver.reason}) make_safe(*text);
}

using WaiverIdentity = std::array<std::string, 4>;

WaiverIdentity identity_of(const Waiver& waiver) {
  return {waiver.rule, waiver.ue, waiver.model, waiver.reason};
}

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

  report.redacted = redacted && (is_first || report.redacted);
  std::set<std::string> known_tables(report.required_tables.begin(), report.required_tables.end());
  for (std::string& table : tables) {
    make_safe(table);
    if (known_tables.insert(table).second) report.required_tables.push_back(table);
  }
  std::map<WaiverIdentity, std::size_t> positions;
  for (std::size_t i = 0; i < report.waivers.size(); ++i)
    positions.emplace(identity_of(report.waivers[i]), i);
  for (Waiver& waiver : waivers) {
    make_safe(waiver);
    const auto [position, is_new] = positions.emplace(identity_of(waiver), report.waivers.size());
    if (is_new) {
      report.waivers.push_back(waiver);
    } else {
      report.waivers[position->second].matched += waiver.matched;
    }
  }
}

void require_known_names(const JsonValue& object, const std::vector<std::string_view>& names) {
  expect(object.is_object(), "an object");
  for (auto member = object.begin(); member != object.end(); ++member) {
    if (std::ranges::count(names, member.key()) > 0) continue;
    const bool names_frame = member.key().starts_with("frame");
    throw JsonFault{"",
                    fmt::format("unknown name \"{}\"{}", member.key(),
                                names_frame ? "; a waiver names no frames, as they change with each capture"
                                            : suggest_nearest(member.key(), names))};
  }
}

Waiver waiver_from(const JsonValue& object) {
  require_known_names(object, {"rule", "ue", "model", "reason"});
  const auto text = [&](std::string_view name, IfEmpty if_empty) {
    std::string_view value;
    read_member(object, name, value, if_empty);
    if (object.contains(name) && trim(value).empty())
      throw JsonFault{"", fmt::format("\"{}\" is empty", name)};
    return std::string(trim(value));
  };
  Waiver waiver{text("rule", IfEmpty::keep), text("ue", IfEmpty::omit), text("model", IfEmpty::omit),
                text("reason", IfEmpty::keep)};
  make_safe(waiver);
  return waiver;
}

}  // namespace

void merge_json_report(const std::string& path, Report& report) {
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
  read_json_document(path, "JSON report", take, [&](const JsonValue& document) {
    part.close();
    each_kind_of_entry([&]<class Entry>(const Entry&) {
      // All objects were taken, so whatever is left is a fault.
      std::vector<Entry> left;
      read_member(document, Entry::kArray, left);
      check_references<Entry>(part);
    });
    if (part.spool<CaptureEntry>().size() == 0) throw JsonFault{".captures", "the list is empty"};
    merge_head(document, path, report);
  });
  report.parts.push_back(std::move(part));
}

std::vector<Waiver> read_waivers(const std::string& path) {
  std::vector<Waiver> waivers;
  read_json_document(path, "waiver file", {}, [&](const JsonValue& document) {
    if (document.contains("findings"))
      throw JsonFault{"", "it is a report; imslint waive makes waivers of one"};
    require_known_names(document, {"$schema", "schema", "waivers"});
    if (!document.contains("waivers") || !document.at("waivers").is_array())
      throw JsonFault{".waivers", "expected a list"};
    std::uint64_t index = 0;
    std::set<WaiverIdentity> seen;
    for (const JsonValue& element : document.at("waivers")) {
      Waiver waiver;
      within([&] { return list_place("waivers", index); }, [&] { waiver = waiver_from(element); });
      ++index;
      if (seen.insert(identity_of(waiver)).second) waivers.push_back(std::move(waiver));
    }
  });
  return waivers;
}

}  // namespace imslint::report
