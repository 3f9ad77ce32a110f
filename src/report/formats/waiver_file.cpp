#include "report/formats/waiver_file.h"

#include <fmt/core.h>

#include <set>

#include "base/json_object.h"
#include "base/json_reader.h"
#include "base/located.h"
#include "base/text_file.h"
#include "report/formats/json_output.h"
#include "report/privacy/sanitizer.h"

namespace imslint::report {
namespace {

constexpr std::size_t kMaxWaiverMebibytes = 1024;

Waiver waiver_from(const JsonObject& json) {
  if (json.has("frame") || json.has("frames"))
    throw InputError("a waiver names no frames, as they change with each capture");
  json.allow_only({"rule", "ue", "model", "reason"});
  // An empty "ue" or "model" would waive the rule for every handset.
  for (const std::string& name : json.names()) {
    if (json.text(name).empty()) throw InputError(fmt::format("\"{}\" is empty", name));
  }
  Waiver waiver{json.required_text("rule"), json.text("ue"), json.text("model"),
                json.required_text("reason")};
  make_safe(waiver);
  return waiver;
}

std::vector<JsonObject> waiver_entries(const JsonObject& json) {
  if (json.has("findings")) throw InputError("it is a report; imslint waive makes waivers of one");
  json.check_schema();
  json.allow_only({"$schema", "schema", "waivers"});
  json.required_text("schema");
  if (!json.has("waivers")) throw InputError("\"waivers\" is missing");
  return json.objects("waivers");
}

}  // namespace

std::vector<Waiver> read_waivers(const std::string& path) {
  const NamedInput input(path);
  const JsonObject json =
      JsonObject::parse(input.name, read_text_file(input.path, "waiver file"), kMaxWaiverMebibytes);
  const auto entries = located([&] { return json.at(); }, [&] { return waiver_entries(json); });
  std::vector<Waiver> waivers;
  std::set<Waiver::Identity> seen;
  for (std::size_t i = 0; i < entries.size(); ++i) {
    Waiver waiver = located([&] { return fmt::format("{}waiver {}: ", json.at("waivers", i), i + 1); },
                            [&] { return waiver_from(entries[i]); });
    if (seen.insert(waiver.identity()).second) waivers.push_back(std::move(waiver));
  }
  return waivers;
}

void write_waivers(const std::vector<Waiver>& waivers, OutputFile& out) {
  JsonOutput json(out);
  json.raw(fmt::format("{{\n  \"schema\": {},\n  \"waivers\": ", kSchemaVersion));
  json.lines([&](auto&& add) {
    for (const Waiver& waiver : waivers) {
      Named<std::string_view> members{
          {{"rule", waiver.rule}, {"ue", waiver.ue}, {"model", waiver.model}, {"reason", waiver.reason}}};
      std::erase_if(members, [](const auto& member) { return member.second.empty(); });
      add(members);
    }
  });
  json.raw("\n}\n");
}

}  // namespace imslint::report
