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

bool is_final_answer(const sip::Message& response, const sip::Message& request) {
  return response.status() >= 200 && response.call_id() == request.call_id() &&
         response.cseq() == request.cseq();
}

}  // namespace

GmFilter::GmFilter(const std::vector<Address>& ues, Listener& listener, Notices& notices)
    : roles_(ues), listener_(listener), notices_(notices) {}

void GmFilter::add(const Envelope& envelope, sip::MessagePtr message) {
  if (copies_.is_repeat(envelope, *message)) {
    ++counts_.folded;
    if (!passes_repeats_) return;
    waiting_bytes_ += message->text().size();
    waiting_.push_back({envelope, std::move(message), nullptr, true});
    return release(false);
  }
  if (message->over_limit()) {
    note_unread("header-limit", envelope.frame,
                fmt::format("a message with more than {} headers or {} header values was not judged",
                            sip::Message::kMaxHeaders, sip::Message::kMaxElements));
    add(Loss{envelope.frame, envelope.source.address, envelope.destination.address});
    return;
  }
  if (!roles_.learn(envelope, *message)) {
    note_unread("host-limit", envelope.frame,
                fmt::format("more than {} hosts speak SIP; new ones are not judged", Roles::kMaxHosts));
  }
  now_ = envelope.time;
  if (message->status() >= 200 && message->cseq_method() == "REGISTER") {
    for (Waiting& earlier : waiting_) {
      if (earlier.message && earlier.envelope.source.address == envelope.destination.address &&
          needs_answer(*earlier.message) && is_final_answer(*message, *earlier.message)) {
        earlier.answer = message;
      }
    }
  }
  waiting_bytes_ += message->text().size();
  waiting_.push_back({envelope, std::move(message)});
  release(false);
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
    if (next.is_repeat) {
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
    waiting_bytes_ -= next.message->text().size();
    pass_on(next, *sender);
  }
}

void GmFilter::pass_on(Waiting& waiting, Sender sender) {
  if (sender == Sender::unknown) {
    ++counts_.other_legs;
    return;
  }
  waiting.envelope.sender = sender;
  auto observed =
      std::make_shared<Observed>(Observed{++counts_.gm, waiting.envelope, std::move(waiting.message)});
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

void GmFilter::note_unread(std::string_view kind, std::uint64_t frame, std::string text) {
  notices_.add(kind, frame, std::move(text));
  left_unread_ = true;
}

}  // namespace imslint::ims
