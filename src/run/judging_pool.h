#pragma once

#include <array>
#include <condition_variable>
#include <exception>
#include <memory>
#include <mutex>
#include <thread>
#include <unordered_map>
#include <vector>

#include "ims/gm_filter.h"
#include "run/capture_check.h"
#include "run/judging_totals.h"
#include "run/part_builder.h"

namespace imslint::run {

// Judges different UEs on different threads. The UEs are dealt into a fixed number of groups that share no
// state, and the results are put back in the order of the messages, so the number of threads changes nothing
// in the report. A capture of less than one batch starts no thread.
class JudgingPool final : public ims::GmFilter::Listener {
 public:
  static constexpr std::size_t kGroups = 16;

  JudgingPool(const CheckOptions& options, PartBuilder& builder);
  ~JudgingPool() override;

  void on_gm_message(std::uint64_t id, const Envelope& envelope, sip::MessagePtr message,
                     ims::Preview preview) override;
  void on_sign(const Envelope& envelope, sip::MessagePtr repeat) override;
  // `end` is the time of the last frame.
  JudgingTotals finish(Micros end);

 private:
  struct Item {
    std::uint64_t turn;
    std::uint8_t group;
    ims::Observed observed;  // with the id 0 for a sign
    ims::Preview preview;
  };
  // One worker's part of a batch.
  struct Share {
    std::vector<Item> items;
    Results results;
    std::exception_ptr failure;
  };
  struct Batch {
    std::vector<Share> shares;
    std::size_t items = 0, bytes = 0;
    std::optional<Micros> end;   // in the last one
    std::size_t unfinished = 0;  // shares
  };
  class Worker;

  static constexpr std::size_t kBatchesInFlight = 16;

  Batch& batch(std::uint64_t number) { return batches_[number % kBatchesInFlight]; }
  void add(Item item);
  void send();
  void commit_finished(std::size_t most_left_in_flight);
  void work(std::size_t worker);
  void run_share(std::size_t worker, Batch& batch);

  const CheckOptions& options_;
  PartBuilder& builder_;
  std::unordered_map<Address, std::uint8_t, AddressHash> group_by_ue_;
  std::uint64_t turns_ = 0;
  Micros last_time_ = 0;
  std::vector<std::unique_ptr<Worker>> workers_;
  std::array<std::optional<JudgingTotals>, kGroups> totals_;
  std::array<Batch, kBatchesInFlight> batches_;
  std::uint64_t committed_ = 0;

  std::mutex mutex_;  // for these two, and each Batch::unfinished
  std::uint64_t sent_ = 0;
  bool is_stopping_ = false;
  std::condition_variable has_work_, has_finished_;
  std::vector<std::thread> threads_;
};

}  // namespace imslint::run
