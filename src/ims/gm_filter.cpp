#include "ims/gm_filter.h"

#include <fmt/core.h>

#include <algorithm>

namespace imslint::ims {
namespace {

constexpr Micros kAnswerTime = 32 * kSecond;

// Without sec-agree, AKA, SIP Digest and GIBA begin alike.
bool needs_answer(const sip::Message& message) {
  return message.method() == "REGISTER" && !message.has(sip::HeaderId::security_client);
}

}  // namespace

GmFilter::GmFilter(const std::vector<Endpoint>& ues, Listener& listener, Notices& notices)
    : roles_(ues), ims_signs_(!ues.empty()), listener_(listener), notices_(notices) {}

void GmFilter::add(const Envelope& envelope, sip::MessagePtr message) {
  if (envelope.is_repeat) {
    ++counts_.folded;
    waiting_bytes_ += message->text().size();
    waiting_.push_back({envelope, std::move(message)});
    return release(false);
  }
  if (message->over_limit()) {
    note_unread("header-limit", envelope.frame,
                fmt::format("a message with more than {} headers or {} header values, or over {} KiB of "
                            "headers, was not judged",
                            sip::Message::kMaxHeaders, sip::Message::kMaxElements,
                            sip::Message::kMaxHeadBytes >> 10));
    add(Loss{envelope.frame, envelope.source.address, envelope.destination.address});
    return;
  }
  if (!roles_.learn(envelope, *message)) {
    note_unread("host-limit", envelope.frame,
                fmt::format("more than {} hosts speak SIP; new ones are not judged", Roles::kMaxHosts));
  }
  ims_signs_.learn(envelope, *message, roles_.sender_of(envelope, *message).value_or(Sender::unknown));
  now_ = envelope.time;
  if (message->status() >= 200 && message->cseq_method() == "REGISTER")
    give_answer(envelope.destination.address, message);
  waiting_bytes_ += message->footprint();
  Waiting& added = waiting_.emplace_back(Waiting{envelope, std::move(message)});
  if (needs_answer(*added.message))
    unanswered_.emplace(RegisterKey{envelope.source.address, added.message->call_id(), added.message->cseq()},
                        &added);
  release(false);
}

void GmFilter::give_answer(const Address& ue, const sip::MessagePtr& response) {
  const auto [first, end] = unanswered_.equal_range({ue, response->call_id(), response->cseq()});
  for (auto request = first; request != end; ++request) request->second->preview.answer = response;
  unanswered_.erase(first, end);
}

void GmFilter::stop_awaiting_answer(const Waiting& waiting) {
  const sip::Message& message = *waiting.message;
  if (!waiting.preview.answer && needs_answer(message))
    unanswered_.erase(
        unanswered_.lower_bound({waiting.envelope.source.address, message.call_id(), message.cseq()}));
}

void GmFilter::add(const Loss& loss) {
  waiting_.push_back({{loss.frame, now_, {loss.source}, {loss.destination}}});
  release(false);
}

void GmFilter::add_event(const Envelope& event) {
  waiting_.push_back({event});
  release(false);
}

void GmFilter::finish() {
  release(true);
  left_unread_ |= ims_signs_.report(notices_);
}

void GmFilter::release(bool at_end) {
  for (; !waiting_.empty(); waiting_.pop_front()) {
    Waiting& next = waiting_.front();
    if (!next.message || next.envelope.is_repeat) {
      if (next.message) waiting_bytes_ -= next.message->text().size();
      listener_.on_sign(next.envelope, std::move(next.message));
      continue;
    }
    const bool must_go = at_end || waiting_.size() > kMaxWaiting || waiting_bytes_ > kMaxWaitingBytes;
    const auto sender = must_go ? roles_.settle(next.envelope, *next.message)
                                : roles_.sender_of(next.envelope, *next.message);
    if (!sender) return;
    next.envelope.sender = *sender;
    if (awaits_evidence(next) && !must_go) return;
    const Endpoint& ue = sender == Sender::ue ? next.envelope.source : next.envelope.destination;
    const auto is_judged =
        sender == Sender::unknown ? false : ims_signs_.admits(ue.address, next.envelope.frame, must_go);
    if (!is_judged.has_value()) return;
    searched_ = 0;
    waiting_bytes_ -= next.message->footprint();
    stop_awaiting_answer(next);
    if (*is_judged) {
      pass_on(next);
    } else {
      ++counts_.other_legs;
    }
  }
}

bool GmFilter::awaits_evidence(Waiting& next) {
  if (next.envelope.sender != Sender::ue) return false;
  const bool awaits = awaits_server_port(next) || (!next.preview.answer && needs_answer(*next.message));
  return awaits && now_ - next.envelope.time < kAnswerTime;
}

// Only the same Call-ID is searched, as other clients may share the address.
bool GmFilter::awaits_server_port(Waiting& next) {
  const sip::Message& message = *next.message;
  if (next.envelope.synthetic || next.preview.server_port) return false;
  if (searched_ == 0) {
    if (!next.envelope.is_protected && !message.has(sip::HeaderId::security_verify)) return false;
    if (!searches_.is_due(next.envelope.source)) return false;
    finder_ = {};
  }
  for (; searched_ < waiting_.size() && !next.preview.server_port; ++searched_) {
    const Waiting& later = waiting_[searched_];
    if (!later.message || later.message->call_id() != message.call_id()) continue;
    const bool ue_is_client =
        later.message->from_tag() == message.from_tag() ? message.is_request() : !message.is_request();
    const bool is_from_ue = ue_is_client == later.message->is_request();
    const Envelope& packet = later.envelope;
    if ((is_from_ue ? packet.source : packet.destination).address != next.envelope.source.address) continue;
    if (is_from_ue) {
      finder_.learn(packet, *later.message);
    } else {
      next.preview.server_port = finder_.find(packet, *later.message);
    }
  }
  return !next.preview.server_port;
}

void GmFilter::pass_on(Waiting& waiting) {
  const Envelope& envelope = waiting.envelope;
  const bool is_from_ue = envelope.sender == Sender::ue;
  if (is_from_ue) searches_.note(envelope, *waiting.message, waiting.preview.server_port);
  const Address& ue = (is_from_ue ? envelope.source : envelope.destination).address;
  if (counts_.other_legs > 0 && roles_.was_overlooked(ue)) {
    note_unread(
        "late-role", waiting.envelope.frame,
        fmt::format(
            "{0} shows itself as a UE only here, and its earlier messages were not judged; pass --ue {0}",
            ue.to_string()));
  }
  listener_.on_gm_message(++counts_.gm, envelope, std::move(waiting.message), std::move(waiting.preview));
}

void GmFilter::note_unread(std::string_view kind, std::uint64_t frame, std::string text) {
  notices_.add(kind, frame, std::move(text));
  left_unread_ = true;
}

}  // namespace imslint::ims
