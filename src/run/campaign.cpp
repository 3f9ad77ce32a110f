#include "run/campaign.h"

#include <algorithm>
#include <exception>
#include <numeric>

#include "base/output_file.h"
#include "base/parallel.h"
#include "run/capture_files.h"

namespace imslint::run {
namespace {

void check_recording(const Recording& files, const CampaignOptions& options, report::Part& part) {
  run::Collector collector(part, options.texts);
  CaptureSummary summary;
  try {
    summary = check_capture(files, options.check, collector);
  } catch (const OutputError&) {
    throw;
  } catch (const std::exception& error) {
    summary.file = files.front();
    summary.error = error.what();
  }
  collector.finish(summary);
}

// A large file that started last would leave the other cores idle.
std::vector<std::size_t> largest_first(const std::vector<Recording>& recordings) {
  std::vector<std::uint64_t> sizes(recordings.size());
  std::ranges::transform(recordings, sizes.begin(), total_bytes);
  std::vector<std::size_t> order(recordings.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](std::size_t index) { return sizes[index]; });
  return order;
}

}  // namespace

report::Report check_campaign(const std::vector<Recording>& recordings, CampaignOptions options) {
  const rules::Settings& settings = *options.check.settings;
  report::Report report{.edition = settings.edition,
                        .mode = settings.lab_mode ? "lab" : "field",
                        .procedure = settings.procedure};
  report.parts.assign(recordings.size(), report::Part(*report.store));

  options.check.second_thread = 2 * recordings.size() <= options.jobs;
  const std::vector<std::size_t> order = largest_first(recordings);
  run_in_parallel(order.size(), options.jobs, [&](std::size_t turn) {
    check_recording(recordings[order[turn]], options, report.parts[order[turn]]);
  });
  return report;
}

}  // namespace imslint::run
