#include "run/judging_pool.h"

#include <algorithm>

#include "run/judging_stage.h"

namespace imslint::run {
namespace {

constexpr std::size_t kBatchItems = 256;
constexpr std::size_t kBatchBytes = std::size_t{1} << 19;

// A message is in the cache of the core that parsed it, and would come over line by line as it is judged.
void prefetch(const sip::Message& message) {
  constexpr std::size_t kLineBytes = 64;
  constexpr std::size_t kMostBytes = 2048;
  const auto* const start = reinterpret_cast<const char*>(&message);
  for (std::size_t at = 0; at < kMostBytes; at += kLineBytes) __builtin_prefetch(start + at);
}

}  // namespace

// The groups of one thread.
class JudgingPool::Worker {
 public:
  explicit Worker(const CheckOptions& options)
      : options_(options), judge_(*options.settings, options.extract.secrets), collector_(options.texts) {}

  void judge(Share& share) {
    for (std::size_t i = 0; i < share.items.size(); ++i) {
      if (i + 1 < share.items.size() && share.items[i + 1].observed.message)
        prefetch(*share.items[i + 1].observed.message);
      Item& item = share.items[i];
      collector_.direct(share.results, item.turn, item.group);
      if (item.observed.id == 0) {
        stage(item.group).on_sign(item.observed.envelope, item.observed.message.get());
      } else {
        stage(item.group).on_message(std::move(item.observed), item.preview);
      }
    }
    share.items.clear();
  }

  JudgingTotals finish(std::uint8_t group, Micros end, Results& results) {
    collector_.direct(results, std::nullopt, group);
    JudgingTotals totals = stage(group).finish(end);
    stages_[group].reset();
    return totals;
  }

 private:
  JudgingStage& stage(std::uint8_t group) {
    if (!stages_[group]) stages_[group] = std::make_unique<JudgingStage>(options_, judge_, collector_);
    return *stages_[group];
  }

  const CheckOptions& options_;
  rules::Judge judge_;
  Collector collector_;
  std::array<std::unique_ptr<JudgingStage>, kGroups> stages_;
};

JudgingPool::JudgingPool(const CheckOptions& options, PartBuilder& builder)
    : options_(options),
      builder_(builder),
      workers_(std::clamp<std::size_t>(options.judging_threads, 1, kGroups)) {
  for (Batch& each : batches_) each.shares.resize(workers_.size());
}

JudgingPool::~JudgingPool() {
  {
    const std::lock_guard lock(mutex_);
    is_stopping_ = true;
  }
  has_work_.notify_all();
  for (std::thread& thread : threads_) thread.join();
}

void JudgingPool::on_gm_message(std::uint64_t id, const Envelope& envelope, sip::MessagePtr message,
                                ims::Preview preview) {
  ims::Observed observed{id, envelope, std::move(message)};
  last_time_ = envelope.time;
  const auto next_group = static_cast<std::uint8_t>(group_by_ue_.size() % kGroups);
  const std::uint8_t group = group_by_ue_.try_emplace(observed.ue_end().address, next_group).first->second;
  add({++turns_, group, std::move(observed), std::move(preview)});
}

void JudgingPool::on_sign(const Envelope& envelope, sip::MessagePtr repeat) {
  std::optional<std::uint8_t> told;
  for (const Address& address : {envelope.source.address, envelope.destination.address}) {
    const auto ue = group_by_ue_.find(address);
    if (ue == group_by_ue_.end() || ue->second == told) continue;
    told = ue->second;
    add({++turns_, ue->second, {0, envelope, repeat}});
  }
}

void JudgingPool::add(Item item) {
  Batch& filling = batch(sent_);
  if (item.observed.message) filling.bytes += item.observed.message->text().size();
  filling.shares[item.group % workers_.size()].items.push_back(std::move(item));
  if (++filling.items < kBatchItems && filling.bytes < kBatchBytes) return;
  if (threads_.empty() && options_.judging_threads > 0) {
    for (std::size_t worker = 0; worker < workers_.size(); ++worker)
      threads_.emplace_back([this, worker] { work(worker); });
  }
  send();
  commit_finished(kBatchesInFlight - 1);
}

void JudgingPool::send() {
  Batch& full = batch(sent_);
  if (threads_.empty()) {
    for (std::size_t worker = 0; worker < workers_.size(); ++worker) run_share(worker, full);
  }
  {
    const std::lock_guard lock(mutex_);
    full.unfinished = threads_.size();
    ++sent_;
  }
  has_work_.notify_all();
}

void JudgingPool::commit_finished(std::size_t most_left_in_flight) {
  std::vector<Results*> results;
  for (; committed_ < sent_; ++committed_) {
    Batch& oldest = batch(committed_);
    std::unique_lock lock(mutex_);
    if (oldest.unfinished > 0 && sent_ - committed_ <= most_left_in_flight) return;
    has_finished_.wait(lock, [&] { return oldest.unfinished == 0; });
    lock.unlock();
    results.clear();
    for (Share& share : oldest.shares) {
      if (share.failure) std::rethrow_exception(share.failure);
      results.push_back(&share.results);
    }
    builder_.commit(results);
    oldest.items = oldest.bytes = 0;
  }
}

void JudgingPool::work(std::size_t worker) {
  std::unique_lock lock(mutex_);
  for (std::uint64_t number = 0;; ++number) {
    has_work_.wait(lock, [&] { return is_stopping_ || number < sent_; });
    if (is_stopping_) return;
    lock.unlock();
    run_share(worker, batch(number));
    const bool has_failed = batch(number).shares[worker].failure != nullptr;
    lock.lock();
    if (--batch(number).unfinished == 0) has_finished_.notify_one();
    if (has_failed) return;
  }
}

void JudgingPool::run_share(std::size_t worker, Batch& batch) {
  Share& share = batch.shares[worker];
  // Even a capture without a UE has its totals.
  const std::size_t groups_to_finish =
      batch.end ? std::clamp<std::size_t>(group_by_ue_.size(), 1, kGroups) : 0;
  if (share.items.empty() && worker >= groups_to_finish) return;
  try {
    if (!workers_[worker]) workers_[worker] = std::make_unique<Worker>(options_);
    workers_[worker]->judge(share);
    for (std::size_t group = worker; group < groups_to_finish; group += workers_.size())
      totals_[group] = workers_[worker]->finish(static_cast<std::uint8_t>(group), *batch.end, share.results);
  } catch (...) {
    share.failure = std::current_exception();
  }
}

JudgingTotals JudgingPool::finish(Micros end) {
  send();
  commit_finished(kBatchesInFlight - 1);
  batch(sent_).end = std::max(end, last_time_);
  send();
  commit_finished(0);
  JudgingTotals all = std::move(*totals_.front());
  for (std::size_t group = 1; group < kGroups && totals_[group]; ++group) all.merge(*totals_[group]);
  return all;
}

}  // namespace imslint::run
