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

GmFilter::GmFilter(const std::vector<Address>& ues, Listener& listener, Notices& notices)
    : roles_(ues), listener_(listener), notices_(notices) {}

void GmFilter::add(const Envelope& envelope, sip::MessagePtr message) {
  if (envelope.is_repeat) {
    ++counts_.folded;
    if (!passes_repeats_) return;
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
  for (auto request = first; request != end; ++request) request->second->answer = response;
  unanswered_.erase(first, end);
}

void GmFilter::stop_awaiting_answer(const Waiting& waiting) {
  const sip::Message& message = *waiting.message;
  if (!waiting.answer && needs_answer(message))
    unanswered_.erase(
        unanswered_.lower_bound({waiting.envelope.source.address, message.call_id(), message.cseq()}));
}

void GmFilter::add(const Loss& loss) {
  waiting_.push_back({{loss.frame, now_, {loss.source}, {loss.destination}}});
  release(false);
}

void GmFilter::finish() {
  release(true);
}

void GmFilter::release(bool at_end) {
  for (; !waiting_.empty(); waiting_.pop_front()) {
    Waiting& next = waiting_.front();
    if (!next.message) {
      listener_.on_gm_loss(
          {next.envelope.frame, next.envelope.source.address, next.envelope.destination.address});
      continue;
    }
    if (next.envelope.is_repeat) {
      waiting_bytes_ -= next.message->text().size();
      listener_.on_repeat(next.envelope, *next.message);
      continue;
    }
    const bool must_go = at_end || waiting_.size() > kMaxWaiting || waiting_bytes_ > kMaxWaitingBytes;
    const auto sender = must_go ? roles_.settle(next.envelope, *next.message)
                                : roles_.sender_of(next.envelope, *next.message);
    if (!sender) return;
    const bool may_be_answered = !must_go && !next.answer && now_ - next.envelope.time < kAnswerTime;
    if (sender == Sender::ue && may_be_answered && needs_answer(*next.message)) return;
    waiting_bytes_ -= next.message->footprint();
    stop_awaiting_answer(next);
    pass_on(next, *sender);
  }
}

void GmFilter::pass_on(Waiting& waiting, Sender sender) {
  if (sender == Sender::unknown) {
    ++counts_.other_legs;
    return;
  }
  waiting.envelope.sender = sender;
  if (*large_bytes_kept_ > kMaxLargeBytesKept && waiting.message->footprint() > kLargeMessageBytes) {
    const Envelope& envelope = waiting.envelope;
    note_unread("memory-limit", envelope.frame,
                fmt::format("over {} MiB of large messages are kept as evidence; this one was not judged",
                            kMaxLargeBytesKept >> 20));
    listener_.on_gm_loss({envelope.frame, envelope.source.address, envelope.destination.address});
    return;
  }
  ObservedPtr observed = keep({++counts_.gm, waiting.envelope, std::move(waiting.message)});
  const Address& ue = observed->ue_end().address;
  if (counts_.other_legs > 0 && roles_.was_overlooked(ue)) {
    note_unread(
        "late-role", waiting.envelope.frame,
        fmt::format(
            "{0} shows itself as a UE only here, and its earlier messages were not judged; pass --ue {0}",
            ue.to_string()));
  }
  listener_.on_gm_message(std::move(observed), waiting.answer.get());
}

ObservedPtr GmFilter::keep(Observed observed) {
  const std::size_t bytes = observed.message->footprint();
  if (bytes <= kLargeMessageBytes) return std::make_shared<Observed>(std::move(observed));
  *large_bytes_kept_ += bytes;
  return {new Observed(std::move(observed)), [kept = large_bytes_kept_, bytes](const Observed* dropped) {
            *kept -= bytes;
            delete dropped;
          }};
}

void GmFilter::note_unread(std::string_view kind, std::uint64_t frame, std::string text) {
  notices_.add(kind, frame, std::move(text));
  left_unread_ = true;
}

}  // namespace imslint::ims
