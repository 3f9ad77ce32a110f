#pragma once

#include <utility>

#include "extract/message_sink.h"
#include "ims/copies.h"

namespace imslint::run {

// Sets Envelope::is_repeat. It stands before the pipe, as the judging thread is the busier one.
class RepeatMarker final : public extract::MessageSink {
 public:
  explicit RepeatMarker(extract::MessageSink& next) : next_(next) {}

  void on_message(const Envelope& envelope, sip::MessagePtr message) override {
    Envelope marked = envelope;
    marked.is_repeat = copies_.is_repeat(envelope, *message);
    next_.on_message(marked, std::move(message));
  }
  void on_loss(const Loss& loss) override { next_.on_loss(loss); }

 private:
  extract::MessageSink& next_;
  ims::Copies copies_;
};

}  // namespace imslint::run
