#include "run/message_pipe.h"

namespace imslint::run {
namespace {

constexpr std::size_t kBatchMessages = 128;
constexpr std::size_t kBatchBytes = std::size_t{1} << 19;
constexpr std::size_t kBatchesInPipe = 8;

constexpr std::size_t kCacheLineBytes = 64;
constexpr std::size_t kMaxPrefetchedBytes = 4096;

// A message is in the cache of the core that parsed it, and would come over line by line as it is judged.
void prefetch(const sip::Message* message, std::size_t bytes) {
  const auto* const start = reinterpret_cast<const char*>(message);
  for (std::size_t at = 0; at < bytes; at += kCacheLineBytes) __builtin_prefetch(start + at);
}

}  // namespace

void MessagePipe::on_message(const Envelope& envelope, sip::MessagePtr message) {
  filling_bytes_ += message->text().size();
  const std::size_t bytes = std::min(sizeof(sip::Message) + message->footprint(), kMaxPrefetchedBytes);
  add({envelope, std::move(message), bytes});
}

void MessagePipe::on_loss(const Loss& loss) {
  add({{loss.frame, 0, {loss.source}, {loss.destination}}, nullptr});
}

void MessagePipe::add(Entry entry) {
  filling_.reserve(kBatchMessages);
  filling_.push_back(std::move(entry));
  if (filling_.size() == kBatchMessages || filling_bytes_ >= kBatchBytes) send(false);
}

void MessagePipe::close() {
  send(true);
}

void MessagePipe::send(bool is_last) {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return is_last || abandoned_ || sent_.size() < kBatchesInPipe; });
  if (abandoned_ && !is_last) throw Abandoned();
  sent_.push_back(std::move(filling_));
  filling_.clear();
  filling_bytes_ = 0;
  closed_ = is_last;
  lock.unlock();
  changed_.notify_one();
}

void MessagePipe::drain_into(extract::MessageSink& sink) {
  while (true) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return closed_ || !sent_.empty(); });
    if (sent_.empty()) return;
    Batch batch = std::move(sent_.front());
    sent_.pop_front();
    const bool has_room = sent_.size() <= kBatchesInPipe / 2;
    lock.unlock();
    if (has_room) changed_.notify_one();
    for (std::size_t i = 0; i < batch.size(); ++i) {
      if (i + 1 < batch.size()) prefetch(batch[i + 1].message.get(), batch[i + 1].bytes_to_prefetch);
      const Envelope& envelope = batch[i].envelope;
      sip::MessagePtr& message = batch[i].message;
      if (message) {
        sink.on_message(envelope, std::move(message));
      } else {
        sink.on_loss({envelope.frame, envelope.source.address, envelope.destination.address});
      }
    }
  }
}

void MessagePipe::abandon() {
  const std::lock_guard lock(mutex_);
  abandoned_ = true;
  changed_.notify_one();
}

}  // namespace imslint::run
