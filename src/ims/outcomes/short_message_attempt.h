#pragma once

#include "ims/context.h"
#include "ims/outcomes/exchange.h"

namespace imslint::ims {

// From an RP-DATA to its RP-ACK or RP-ERROR (TS 24.341 5.3).
class ShortMessageAttempt {
 public:
  // The MESSAGE that carries it, or a response to that.
  void observe(const Context& context);
  // Whether the context's message is its report; if so, it is taken.
  bool takes_report(const Context& context);
  void on_repeat(const Envelope& envelope, const sip::Message& message) {
    exchange_.on_repeat(envelope, message);
  }
  bool is_over() const { return report_ || (exchange_.status() >= 300 && !exchange_.awaits_retry()); }
  bool is_timed_out(Micros now) const;
  // Completes the record.
  void conclude(const Path& path, Micros now);

  ShortMessageRecord record;

 private:
  void read_report();

  Exchange exchange_;
  ObservedPtr report_;
};

}  // namespace imslint::ims
