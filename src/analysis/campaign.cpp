#include "analysis/campaign.h"

#include <sched.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <numeric>
#include <thread>

#include "analysis/capture_files.h"
#include "base/output_file.h"

namespace imslint::analysis {
namespace {

// Unlike hardware_concurrency, this honours taskset and a container's CPU set.
unsigned usable_cores() {
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) != 0)
    return std::max(1U, std::thread::hardware_concurrency());
  return static_cast<unsigned>(CPU_COUNT(&cores));
}

void check_recording(const Recording& files, const CampaignOptions& options, report::Part& part) {
  report::Collector collector(part, options.texts);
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

  const std::size_t jobs = options.jobs != 0 ? options.jobs : usable_cores();
  const std::size_t workers = std::min(jobs, recordings.size());
  options.check.second_thread = 2 * workers <= jobs;
  const std::vector<std::size_t> order = largest_first(recordings);
  std::atomic<std::size_t> next = 0;
  std::mutex failure_mutex;
  std::exception_ptr failure;
  const auto work = [&] {
    try {
      for (std::size_t turn = next++; turn < order.size(); turn = next++)
        check_recording(recordings[order[turn]], options, report.parts[order[turn]]);
    } catch (...) {
      next = order.size();
      const std::lock_guard lock(failure_mutex);
      failure = std::current_exception();
    }
  };
  {
    std::vector<std::jthread> threads;
    while (threads.size() + 1 < workers) threads.emplace_back(work);
    work();
  }
  if (failure) std::rethrow_exception(failure);
  return report;
}

}  // namespace imslint::analysis
