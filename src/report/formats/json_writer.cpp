#include "report/formats/json_writer.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/ordered_output.h"
#include "report/formats/writers.h"

namespace imslint::report {

void write_json_name(std::string_view name, JsonOutput& json) {
  json.raw(fmt::format(",\n  \"{}\": ", name));
}

void write_json_head(const Report& report, const Tally& tally, JsonOutput& json) {
  const auto member = [&](std::string_view name, const auto& value) {
    write_json_name(name, json);
    json.value(value);
  };
  json.raw(fmt::format("{{\n  \"schema\": {}", kSchemaVersion));
  member("verdict", tally.verdict);
  member("edition", report.edition);
  member("mode", report.mode);
  if (!report.procedure.empty()) member("procedure", report.procedure);
  member("redacted", report.redacted);

  const FindingCounts& findings = tally.total.findings;
  const auto unused = std::ranges::count(report.waivers, std::uint64_t{0}, &Waiver::matched);
  member("summary", Named<std::uint64_t>{{{"messages", tally.total.messages},
                                          {"mapped", tally.mapped},
                                          {"fail", findings.fail},
                                          {"warn", findings.warn},
                                          {"inconclusive", findings.inconclusive},
                                          {"waived", findings.waived},
                                          {"unused_waivers", static_cast<std::uint64_t>(unused)}}});
  member("errors", tally.errors);
  member("incomplete", tally.incomplete);
  member("tables", tally.tables);
  member("required_tables", report.required_tables);
  write_json_name("waivers", json);
  json.lines(report.waivers);

  write_json_name("matrix", json);
  json.lines(tally.matrix);

  write_json_name("campaign", json);
  json.raw("{\n    \"total\": ");
  json.value(tally.total);
  json.raw(",\n    \"problems\": ");
  json.lines(tally.problems, "    ");
  json.raw(",\n    \"causes\": ");
  json.lines(tally.causes, "    ");
  json.raw(",\n    \"rules\": ");
  json.lines(tally.rules, "    ");
  json.raw(",\n    \"models\": ");
  json.lines(tally.models, "    ");
  json.raw(",\n    \"cells\": ");
  json.lines(tally.cells, "    ");
  json.raw("\n  }");
}

void write_json(const Report& report, const Tally& tally, OutputFile& out, unsigned threads) {
  JsonOutput json(out);
  write_json_head(report, tally, json);
  each_kind_of_entry([&]<class Entry>(const Entry&) {
    write_json_name(Entry::kArray, json);
    const std::vector<Slice<Entry>> slices = report.slices<Entry>();
    const auto write_slice = [&](std::size_t index, Output& piece) {
      JsonOutput lines(piece);
      bool is_first = index == 0;
      slices[index].each([&](const Entry& entry) { lines.line(entry, std::exchange(is_first, false)); });
    };
    write_in_order(slices.size(), threads, write_slice, out);
    json.end_lines(slices.empty());
  });
  json.raw("\n}\n");
}

}  // namespace imslint::report
