#include "run/gm_stage.h"

namespace imslint::run {

void GmStage::on_message(const Envelope& envelope, sip::MessagePtr message) {
  Envelope placed = envelope;
  placed.is_repeat = copies_.is_repeat(envelope, *message);
  if (!logged_parties_.place(placed, *message) && !placed.is_repeat) {
    ++other_logged_legs_;
    return;
  }
  if (const auto frame = logged_parties_.take_loss(placed)) {
    filter_.add(Loss{*frame, placed.source.address, placed.destination.address});
    filter_.add(Loss{*frame, placed.destination.address, placed.source.address});
  }
  filter_.add(placed, std::move(message));
}

void GmStage::on_loss(const Loss& loss) {
  if (loss.source.empty() && loss.destination.empty()) logged_parties_.note_loss(loss.frame);
  filter_.add(loss);
}

void GmStage::finish(SipCounts& counts) {
  filter_.finish();
  counts.folded = filter_.counts().folded;
  counts.gm = filter_.counts().gm;
  counts.other_legs = filter_.counts().other_legs + other_logged_legs_;
}

}  // namespace imslint::run
