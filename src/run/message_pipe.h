#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>
#include <vector>

#include "extract/message_sink.h"

namespace imslint::run {

// Carries messages from the decoding thread to the judging thread, in batches and in bounded memory.
class MessagePipe final : public extract::MessageSink {
 public:
  // Thrown at the writer once the reader has given up.
  struct Abandoned {};

  void on_message(const Envelope& envelope, sip::MessagePtr message) override;
  void on_loss(const Loss& loss) override;
  // The writer's last call.
  void close();

  // Hands everything to `sink`, and returns when the writer has closed the pipe.
  void drain_into(extract::MessageSink& sink);
  void abandon();

 private:
  struct Entry {
    Envelope envelope;
    sip::MessagePtr message;  // null for a loss
    std::size_t bytes_to_prefetch = 0;
  };
  using Batch = std::vector<Entry>;

  void add(Entry entry);
  void send(bool is_last);

  Batch filling_;
  std::size_t filling_bytes_ = 0;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Batch> sent_;
  bool closed_ = false;
  bool abandoned_ = false;
};

}  // namespace imslint::run
