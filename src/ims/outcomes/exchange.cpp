#include "ims/outcomes/exchange.h"

#include <fmt/core.h>

#include <algorithm>

#include "ims/copies.h"
#include "ims/outcomes/wording.h"

namespace imslint::ims {

std::optional<Micros> elapsed_since(Micros start, Micros now) {
  const auto elapsed = time_between(start, now);
  return elapsed ? std::max<Micros>(*elapsed, 0) : elapsed;
}

void Awaiting::on_repeat(const Envelope& envelope, const sip::Message& repeat) {
  if (!message || !is_retransmission(envelope, repeat, *message, last_time)) return;
  ++repeats;
  last_frame = envelope.frame;
  last_time = envelope.time;
}

std::string Awaiting::repeats_text() const {
  return repeats == 0 ? "" : fmt::format(", though it was sent {} times", repeats + 1);
}

void Exchange::on_request(const ObservedPtr& request) {
  sent_ = {request};
  final_ = nullptr;
  is_heard_ = false;
}

bool Exchange::on_response(const ObservedPtr& response) {
  const sip::Message& message = *response->message;
  if (response->sender() == request().sender() || message.cseq() < request().message->cseq()) return false;
  is_heard_ = true;
  if (message.status() >= 200) final_ = response;
  return true;
}

bool Exchange::awaits_retry() const {
  const int code = status();
  return code / 100 == 3 || code == 401 || code == 407 || (code >= 420 && code <= 423) || code == 494;
}

bool Exchange::is_timed_out(Micros now) const {
  if (final_) return awaits_retry() && time_between(final_->envelope.time, now) >= kPatience;
  // An INVITE that has been heard may ring for minutes.
  return sent_.is_timed_out(now) && !(is_heard_ && request().message->method() == "INVITE");
}

Cause Exchange::refusal() const {
  return {
      "refused", final_->sender(),
      fmt::format("The {} answered the {} with {}{}.", party(final_->sender()), request().message->method(),
                  with_its_reasons(*final_->message), awaits_retry() ? ", and no new request followed" : ""),
      frames_of({sent_.frame(), final_->envelope.frame})};
}

void Exchange::explain_silence(SessionRecord& record, const Path& path, Micros now) const {
  const Observed& sent = request();
  const Sender client = sent.sender();
  const std::string_view method = sent.message->method();
  const std::vector<std::uint64_t> frames = frames_of({sent_.frame(), sent_.last_frame});
  record.outcome = "no-response";
  if (auto obstacle = is_heard_ ? std::nullopt : path.obstacle_since(sent_.frame(), client)) {
    record.cause = std::move(*obstacle);
    record.cause.text = fmt::format("The {} got no response. {}", method, record.cause.text);
    record.cause.frames.push_back(sent_.frame());
    record.cause.frames = frames_of(std::move(record.cause.frames));
    return;
  }
  // A sender that goes on repeating has not had the response either.
  const bool has_loss = path.has_loss_since(sent_.frame(), peer_of(client)) && sent_.repeats < 2;
  if (has_loss || !is_timed_out(now))
    return leave_unfinished(record, has_loss, "the final response", sent_.frame());
  const std::uint64_t small = path.only_small_answered(client);
  if (sent.envelope.is_fragmented && small != 0 && !is_heard_) {
    record.cause = {
        "fragments-unanswered", Sender::network,
        fmt::format("The {} of {} bytes travelled in IP fragments and got no response{}, while a smaller "
                    "request did. The path may drop fragments.",
                    method, sent.message->text().size(), sent_.repeats_text()),
        frames_of({small, sent_.frame(), sent_.last_frame})};
    return;
  }
  record.cause = {"no-response", peer_of(client),
                  fmt::format("The {} sent no {}response to the {}{}.", party(peer_of(client)),
                              is_heard_ ? "final " : "", method, sent_.repeats_text()),
                  frames};
}

void leave_unfinished(SessionRecord& record, bool has_loss, std::string_view awaited, std::uint64_t frame) {
  record.outcome = "unfinished";
  record.cause = {
      "unknown",
      Sender::unknown,
      has_loss ? fmt::format("The trace does not show the cause: {} may be among packets that are missing "
                             "or could not be decrypted.",
                             awaited)
               : fmt::format("The trace does not show the cause: it ends before {}.", awaited),
      {frame}};
}

}  // namespace imslint::ims
