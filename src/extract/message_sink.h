#pragma once

#include "base/envelope.h"
#include "sip/message.h"

namespace imslint::extract {

// Takes every whole SIP message of a capture, on all legs and with its copies, in the order of sending.
class MessageSink {
 public:
  virtual ~MessageSink() = default;
  virtual void on_message(const Envelope& envelope, sip::MessagePtr message) = 0;
  // Comes before the first message that follows the loss.
  virtual void on_loss(const Loss& loss) = 0;
  // Between two hosts that have exchanged SIP.
  virtual void on_event(const Envelope& /*event*/) {}
};

}  // namespace imslint::extract
