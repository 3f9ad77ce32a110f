#include "extract/outbox.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace imslint::extract {
namespace {

constexpr std::size_t kHostPairsPerGeneration = 100'000;
constexpr std::size_t kMaxUndecodedReasons = 100;

}  // namespace

void Outbox::message(const Envelope& envelope, std::string_view text) {
  message(envelope, text, {turns_.rank_of(envelope.frame)});
}

void Outbox::message(Envelope envelope, std::string_view text, Place place) {
  ++summary_.sip.messages;
  if (last_frames_.size() >= kHostPairsPerGeneration) older_last_frames_ = std::exchange(last_frames_, {});
  last_frames_[net::directed_hash(envelope.source.address, envelope.destination.address)] = envelope.frame;
  sip::MessagePtr parsed = sip::Message::parse(text);
  if (on_found) on_found(envelope, parsed);
  held_bytes_ += parsed->text().size();
  held_.emplace_hint(held_.end(), place, Held{envelope, std::move(parsed)});
}

void Outbox::event(const Envelope& event) {
  if (carries_sip(event.source.address, event.destination.address))
    held_.emplace_hint(held_.end(), Place{turns_.rank_of(event.frame)}, Held{event});
}

void Outbox::loss(const Loss& loss) {
  this->loss(loss, {turns_.rank_before(loss.frame)});
}

void Outbox::loss(const Loss& loss, Place place) {
  ++losses_;
  const Envelope envelope{.frame = loss.frame, .source = {loss.source}, .destination = {loss.destination}};
  held_.emplace_hint(held_.end(), place, Held{envelope});
}

void Outbox::repeated_loss(const Loss& loss) {
  const std::uint64_t hosts = net::directed_hash(loss.source, loss.destination);
  const std::uint64_t stamp = hosts + summary_.sip.messages + 1;
  if (std::exchange(recent_losses_[hosts % recent_losses_.size()], stamp) != stamp) this->loss(loss);
}

void Outbox::report_loss(std::string_view kind, const Loss& loss, Place place, std::string_view what) {
  notices_.add(kind, loss.frame,
               fmt::format("{} to {}: {}", loss.source.to_string(), loss.destination.to_string(), what));
  this->loss(loss, place);
}

void Outbox::report_loss(std::string_view kind, const Loss& loss, std::string_view what) {
  report_loss(kind, loss, {turns_.rank_before(loss.frame)}, what);
}

void Outbox::report_snapped(const Loss& loss, Place place) {
  report_loss("snap-length", loss, place,
              "the capture holds only the start of a packet with SIP; the message was not read");
  incomplete("The snap length cut SIP messages; capture whole packets (tcpdump -s 0).");
}

void Outbox::incomplete(std::string_view reason) {
  auto& reasons = summary_.incomplete;
  if (std::find(reasons.begin(), reasons.end(), reason) == reasons.end()) reasons.emplace_back(reason);
}

void Outbox::count_undecoded(std::string_view reason) {
  std::string key(reason);
  if (summary_.undecoded.size() >= kMaxUndecodedReasons && !summary_.undecoded.contains(key)) key = "other";
  ++summary_.undecoded[key];
}

void Outbox::count_unread(std::string_view reason, std::uint64_t frame, std::string_view remedy) {
  if (++summary_.undecoded[std::string(reason)] > 1) return;
  notices_.add("undecoded", frame, fmt::format("nothing could decode this frame and its like: {}", reason));
  incomplete(fmt::format("Frames that may hold SIP were not decoded ({}); {}.", reason, remedy));
}

std::uint64_t Outbox::last_frame(const Address& source, const Address& destination) const {
  for (const LastFrames* frames : {&last_frames_, &older_last_frames_}) {
    if (const auto at = frames->find(net::directed_hash(source, destination)); at != frames->end())
      return at->second;
  }
  return 0;
}

void Outbox::release(std::uint64_t rank) {
  while (!held_.empty() && held_.begin()->first.rank < rank) {
    auto node = held_.extract(held_.begin());
    auto& [envelope, message] = node.mapped();
    if (message) {
      held_bytes_ -= message->text().size();
      highest_frame_ = std::max(highest_frame_, envelope.frame);
      sink_.on_message(envelope, std::move(message));
    } else if (envelope.event != PacketEvent::none) {
      sink_.on_event(envelope);
    } else {
      // The sink tells by the frame which messages a loss follows.
      if (turns_.has_moved_any()) envelope.frame = std::max(envelope.frame, highest_frame_ + 1);
      sink_.on_loss({envelope.frame, envelope.source.address, envelope.destination.address});
    }
  }
}

}  // namespace imslint::extract
