#include "run/campaign.h"

#include <algorithm>
#include <numeric>

#include "base/parallel.h"
#include "report/privacy/sanitizer.h"
#include "rules/language/procedure.h"
#include "run/capture_files.h"

namespace imslint::run {
namespace {

// A large file that started last would leave the other cores idle.
std::vector<std::size_t> largest_first(const std::vector<Recording>& recordings) {
  std::vector<std::uint64_t> sizes(recordings.size());
  std::ranges::transform(recordings, sizes.begin(), total_bytes);
  std::vector<std::size_t> order(recordings.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](std::size_t index) { return sizes[index]; });
  return order;
}

std::vector<report::TestCase> test_cases_of(const rules::Settings& settings) {
  std::vector<report::TestCase> test_cases;
  for (const rules::Procedure* procedure : settings.procedures) {
    const rules::Table& table = *procedure->table;
    test_cases.push_back({table.id, table.title, table.specification, procedure->provoke,
                          procedure->steps_only,
                          std::ranges::count(settings.named_procedures, procedure) > 0});
    report::make_safe(test_cases.back());
  }
  return test_cases;
}

}  // namespace

report::Report check_campaign(const std::vector<Recording>& recordings, CampaignOptions options) {
  const rules::Settings& settings = *options.check.settings;
  report::Report report{.edition = settings.edition,
                        .mode = settings.lab_mode ? "lab" : "field",
                        .procedure = settings.procedure,
                        .test_cases = test_cases_of(settings)};
  report.parts.assign(recordings.size(), report::Part(*report.store));

  // With a core for each capture and no more, threads within one would only get in each other's way.
  const auto cores_each = static_cast<unsigned>(options.jobs / std::max<std::size_t>(recordings.size(), 1));
  options.check.judging_threads = cores_each > 1 ? cores_each : 0;
  const std::vector<std::size_t> order = largest_first(recordings);
  run_in_parallel(order.size(), options.jobs, [&](std::size_t turn) {
    check_capture(recordings[order[turn]], options.check, report.parts[order[turn]]);
  });
  return report;
}

}  // namespace imslint::run
