#include "report/formats/waiver_file.h"

#include <fmt/core.h>

#include "report/formats/json_output.h"

namespace imslint::report {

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
