#include "extract/sip_stream.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "sip/start_line.h"

namespace imslint::extract {
namespace {

using StreamEnd = sip::Framer::End;

constexpr std::int64_t kLargestFlight = 256 << 10;
constexpr std::size_t kFirstBytesKept = 256;  // they reach the branch of the first Via
constexpr std::size_t kMaxMarks = 4096;

}  // namespace

void SipStream::add_data(const net::TcpSegment& segment) {
  const std::int64_t offset = run_.bytes.offset_of(segment.sequence);
  if (run_.bytes.hole_rank() == net::kNever && offset >= run_.bytes.next()) run_.waiting_since = clock_.now();
  run_.bytes.add(offset, as_text(segment.data), segment.arrival, *this);
  const std::int64_t end = offset + std::ssize(segment.data) + static_cast<std::int64_t>(segment.missing);
  if (segment.missing > 0 && end > run_.bytes.next()) {
    run_.bytes.claim(end, segment.arrival.rank);
    run_.snapped_until = std::max(run_.snapped_until, end);
  }
  while (run_.bytes.waiting_bytes() > net::TcpReassembler::kMaxWaitingBytes) give_up(false);
}

void SipStream::claim(std::int64_t offset, std::uint64_t rank) {
  const std::int64_t ahead = offset - run_.bytes.next();
  // A FIN has a number too, but is unlikely in the middle of a message.
  const std::int64_t fin = run_.has_fin || !run_.framer.in_message() ? 1 : 0;
  if (!run_.trusts_acknowledgements || ahead <= fin || ahead > kLargestFlight) return;
  if (run_.bytes.hole_rank() == net::kNever) run_.waiting_since = clock_.now();
  run_.bytes.claim(offset, rank);
}

void SipStream::on_peer_segment(const net::TcpSegment& segment) {
  if (!run_.started || !segment.has(net::TcpSegment::kAck)) return;
  const std::int64_t offset = run_.bytes.offset_of(segment.acknowledged);
  const std::int64_t next = run_.bytes.next();
  if (offset - next <= kLargestFlight) run_.acknowledged = std::max(run_.acknowledged, offset);
  claim(offset, segment.arrival.rank - 1);
  if (offset != next) return;
  run_.trusts_acknowledgements |= next > 0 || run_.has_syn;
  const bool is_intact = run_.framer.in_message() && run_.bytes.hole_rank() == net::kNever;
  if (is_intact && sip::answers(as_text(segment.data), run_.framer.rest())) cut_messages(StreamEnd::certain);
}

void SipStream::on_bytes(std::string_view bytes, const net::Arrival& arrival) {
  const std::int64_t end = run_.bytes.next();
  if (end - std::ssize(bytes) == std::ssize(run_.first_bytes))
    run_.first_bytes += bytes.substr(0, kFirstBytesKept - run_.first_bytes.size());
  if (run_.marks.size() == kMaxMarks) run_.marks.pop_back();
  run_.marks.push_back({end, arrival});
  run_.waiting_since = clock_.now();
  run_.has_waited = false;
  run_.framer.append(bytes);
  cut_messages(StreamEnd::open);
  if (run_.framer.rest().size() > sip::Framer::kMaxMessageBytes) drop_oversized();
}

void SipStream::cut_messages(StreamEnd end) {
  while (const auto cut = run_.framer.next(end)) {
    note_skipped();
    deliver(*cut);
    // An answer proves the end of one message.
    if (end == StreamEnd::certain) end = StreamEnd::open;
  }
  note_skipped();
  const auto in_use = std::partition_point(run_.marks.begin(), run_.marks.end(), [&](const Mark& mark) {
    return mark.end <= run_.framer.rest_offset();
  });
  run_.marks.erase(run_.marks.begin(), in_use);
}

void SipStream::deliver(const sip::Framer::Cut& cut) {
  run_.skipping_is_explained = false;
  const std::uint32_t sequence = run_.first_sequence + static_cast<std::uint32_t>(cut.offset);
  if (run_.opening ? !run_.delivered.insert(sequence).second : run_.delivered.erase(sequence) > 0) return;

  Envelope envelope{.source = source_, .destination = destination_, .transport = Transport::tcp};
  const FrameTurns& turns = outbox_.turns();
  std::uint64_t rank = 0;
  auto mark = std::partition_point(run_.marks.begin(), run_.marks.end(),
                                   [&](const Mark& m) { return m.end <= cut.offset; });
  for (; mark != run_.marks.end(); ++mark) {
    const net::Arrival& arrival = mark->arrival;
    rank = std::max(rank, arrival.rank);
    if (turns.rank_of(arrival.frame) > turns.rank_of(envelope.frame)) {
      envelope.frame = arrival.frame;
      envelope.time = arrival.time;
    }
    if (arrival.is_protected) {
      envelope.is_protected = true;
      envelope.spi = arrival.spi;
    }
    if (mark->end >= cut.offset + std::ssize(cut.text)) break;
  }
  outbox_.message(envelope, cut.text, {rank, run_.origin + cut.offset});
}

void SipStream::note_skipped() {
  if (run_.framer.take_skipped() == 0 || std::exchange(run_.skipping_is_explained, true)) return;
  if (run_.opening) {
    run_.skipped_at_start = true;
    return;
  }
  const std::uint64_t rank = run_.marks.front().arrival.rank;
  outbox_.report_loss("tcp-not-sip", loss_at(rank), {rank, run_.origin + run_.framer.rest_offset() - 1},
                      "bytes that belong to no SIP message were skipped");
}

void SipStream::drop_oversized() {
  cut_messages(StreamEnd::cut);
  if (run_.framer.rest().size() <= sip::Framer::kMaxMessageBytes) return;
  const std::uint64_t rank = run_.marks.front().arrival.rank;
  outbox_.report_loss("message-limit", loss_at(rank), {rank, run_.origin + run_.framer.rest_offset()},
                      "a message is over 1 MiB and was not read");
  outbox_.incomplete("A SIP message is over the limit of 1 MiB; look at it in Wireshark.");
  restart_framer(run_.bytes.next());
}

void SipStream::restart_framer(std::int64_t offset) {
  run_.framer.restart(offset, false);
  run_.marks.clear();
  run_.skipping_is_explained = true;
}

std::uint64_t SipStream::hold_rank() const {
  std::uint64_t rank = run_.bytes.hole_rank();
  if (run_.opening) rank = std::min(rank, run_.opening->rank - 1);
  if (run_.framer.in_message() && !run_.has_waited) rank = std::min(rank, run_.marks.front().arrival.rank);
  return rank;
}

Micros SipStream::deadline() const {
  if (run_.opening) return run_.opening->until;
  return run_.waiting_since + (run_.bytes.hole_is_claimed() ? kCopyWait : kRetransmissionWait);
}

// Was the last message sent as it stands, with a wrong length, or does the capture lack its end?
StreamEnd SipStream::evidence_of_end(bool timed_out) const {
  const std::int64_t next = run_.bytes.next();
  if (run_.marks.empty() || !run_.marks.back().arrival.pushed || run_.snapped_until > next)
    return StreamEnd::cut;
  if (run_.bytes.hole_rank() != net::kNever || run_.acknowledged > next + 1) return StreamEnd::unknown;
  const FrameTurns& turns = outbox_.turns();
  const bool is_answered = turns.rank_of(outbox_.last_frame(destination_.address, source_.address)) >
                           turns.rank_of(run_.marks.back().arrival.frame);
  return is_answered || run_.has_fin || (timed_out && run_.acknowledged == next) ? StreamEnd::likely
                                                                                 : StreamEnd::unknown;
}

void SipStream::give_up(bool timed_out) {
  if (run_.opening) return end_opening();
  cut_messages(evidence_of_end(timed_out));
  run_.has_waited = true;
  if (run_.bytes.hole_rank() == net::kNever) return;
  do {
    skip_hole();
  } while (run_.snapped_until > run_.bytes.next());
  run_.waiting_since = clock_.now();
}

void SipStream::skip_hole() {
  cut_messages(StreamEnd::cut);
  const std::uint64_t rank = run_.bytes.hole_rank();
  const std::int64_t next = run_.bytes.next();
  if (run_.snapped_until > next) {
    outbox_.report_snapped(loss_at(rank), {rank, run_.origin + next});
  } else {
    outbox_.report_loss("tcp-gap", loss_at(rank), {rank, run_.origin + next},
                        fmt::format("the capture lacks {} bytes of the stream from port {}",
                                    run_.bytes.hole_end() - next, source_.port));
  }
  restart_framer(run_.bytes.hole_end());
  run_.bytes.skip_hole(*this);
}

void SipStream::close() {
  while (run_.opening || run_.bytes.hole_rank() != net::kNever) give_up(false);
  give_up(false);
  if (run_.framer.in_message() ||
      (!run_.skipping_is_explained && sip::is_start_of_message(run_.framer.rest()))) {
    const std::uint64_t rank = run_.marks.back().arrival.rank;
    outbox_.report_loss("tcp-unfinished", loss_at(rank), {rank, run_.origin + run_.bytes.next()},
                        "the capture lacks the end of the last message of a stream; it was not read");
  }
  restart_framer(run_.bytes.next());
}

std::size_t SipStream::memory() const {
  return run_.bytes.waiting_bytes() + run_.framer.rest().size() + run_.marks.size() * sizeof(Mark) +
         (run_.opening ? run_.opening->bytes : 0);
}

Loss SipStream::loss_at(std::uint64_t rank) const {
  return {outbox_.turns().frame_at(rank), source_.address, destination_.address};
}

}  // namespace imslint::extract
