#pragma once

#include "extract/message_sink.h"
#include "ims/copies.h"
#include "ims/gm_filter.h"
#include "ims/logged_parties.h"
#include "run/judging_pool.h"

namespace imslint::run {

// From all SIP of one capture to its Gm messages, each once. This takes knowledge of all hosts, so it is done
// before the UEs are shared out.
class GmStage final : public extract::MessageSink {
 public:
  GmStage(const std::vector<Endpoint>& ues, JudgingPool& pool, Notices& notices)
      : filter_(ues, pool, notices) {}

  void on_message(const Envelope& envelope, sip::MessagePtr message) override;
  void on_loss(const Loss& loss) override;
  void on_event(const Envelope& event) override { filter_.add_event(event); }
  // Passes on what still waits, and adds its counts.
  void finish(SipCounts& counts);
  bool left_messages_unread() const { return filter_.left_messages_unread(); }

 private:
  ims::Copies copies_;
  ims::LoggedParties logged_parties_;
  std::uint64_t other_logged_legs_ = 0;
  ims::GmFilter filter_;
};

}  // namespace imslint::run
