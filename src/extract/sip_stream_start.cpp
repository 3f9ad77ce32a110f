// Where a stream starts, and when the same ports carry a new one.

#include <cstdlib>

#include "extract/sip_stream.h"
#include "sip/start_line.h"

namespace imslint::extract {
namespace {

constexpr std::int64_t kFarInStream = 4 << 20;
constexpr std::int64_t kMaxOpeningBytes = 64 << 10;
constexpr std::size_t kMaxOpeningSegments = 512;
constexpr Micros kLatestRetransmission = 120 * kSecond;

}  // namespace

bool SipStream::on_segment(const net::TcpSegment& segment) {
  if (is_retired(segment)) return false;
  const bool has_syn = segment.has(net::TcpSegment::kSyn);
  const bool has_data = !segment.data.empty() || segment.missing > 0;
  const bool is_new = (has_syn || has_data) && (!run_.started || starts_new_run(segment));
  const bool replaces = is_new && run_.started;
  if (is_new) start_run(segment);
  if (!run_.started) return false;

  if (has_data && has_new_spi(segment)) run_.previous_spi = run_.spi;
  if (has_data && segment.arrival.spi != 0 && segment.arrival.spi != run_.previous_spi)
    run_.spi = segment.arrival.spi;
  if (run_.opening && (has_syn || has_data)) keep_in_opening(segment);
  if (has_data) {
    add_data(segment);
  } else if (!segment.has(net::TcpSegment::kReset)) {
    claim(run_.bytes.offset_of(segment.sequence), segment.arrival.rank - 1);
  }
  if (segment.has(net::TcpSegment::kFin))
    run_.has_fin = run_.bytes.offset_of(segment.sequence) + std::ssize(segment.data) == run_.bytes.next();
  return replaces;
}

bool SipStream::is_retired(const net::TcpSegment& segment) const {
  if (clock_.now() >= retired_.until || segment.sequence - retired_.first_sequence > retired_.length)
    return false;
  const bool has_old_spi = segment.arrival.spi == retired_.spi && retired_.spi != run_.spi;
  return has_old_spi || std::abs(run_.bytes.offset_of(segment.sequence) - run_.bytes.next()) > kFarInStream;
}

bool SipStream::has_new_spi(const net::TcpSegment& segment) const {
  const std::uint32_t spi = segment.arrival.spi;
  return spi != 0 && run_.spi != 0 && spi != run_.spi && spi != run_.previous_spi;
}

bool SipStream::starts_new_run(const net::TcpSegment& segment) const {
  const std::int64_t offset = run_.bytes.offset_of(segment.sequence);
  const std::int64_t next = run_.bytes.next();
  const bool has_syn = segment.has(net::TcpSegment::kSyn);
  if (has_new_spi(segment)) return has_syn || offset != next;
  if (offset < 0 && run_.opening && offset >= -kMaxOpeningBytes) return false;
  if (has_syn) return offset != 0 || (next > 0 && clock_.now() - run_.started_at > kCopyWait);
  if (std::abs(offset - next) > kFarInStream) return true;
  if (offset >= next) return false;

  // The SYN was not captured, or there was none: these bytes are old only if they are the same.
  const std::string_view text = as_text(segment.data);
  if (sip::opens_plainly(text) != sip::Opening::yes) return false;
  if (offset < 0 || clock_.now() - run_.waiting_since > kLatestRetransmission) return true;
  return offset == 0 && !run_.first_bytes.starts_with(text.substr(0, run_.first_bytes.size()));
}

void SipStream::start_run(const net::TcpSegment& segment) {
  if (run_.started) {
    close();
    retired_ = {run_.first_sequence, static_cast<std::uint32_t>(run_.bytes.next() + 1), run_.spi,
                clock_.now() + kCopyWait};
  }
  run_ = Run();
  run_.started = true;
  run_.started_at = run_.waiting_since = clock_.now();
  run_.spi = segment.arrival.spi;
  start_at(segment.sequence, segment.has(net::TcpSegment::kSyn));
  if (run_.has_syn) return;
  run_.opening = std::make_unique<Opening>();
  run_.opening->rank = segment.arrival.rank;
  run_.opening->until = clock_.now() + kCopyWait;
}

void SipStream::start_at(std::uint32_t sequence, bool has_syn) {
  run_.first_sequence = sequence;
  run_.has_syn = has_syn;
  run_.bytes = net::TcpReassembler(sequence);
  run_.framer.restart(0, has_syn);
  run_.marks.clear();
  run_.first_bytes.clear();
  run_.acknowledged = -1;
  run_.skipped_at_start = run_.skipping_is_explained = false;
}

void SipStream::keep_in_opening(const net::TcpSegment& segment) {
  Opening& opening = *run_.opening;
  // A keep-alive probe repeats one byte with any value (RFC 9293 3.8.4).
  const bool is_probe =
      as_text(segment.data) == std::string_view("\0", 1) && segment.sequence + 1 == run_.first_sequence;
  if (const std::int64_t offset = run_.bytes.offset_of(segment.sequence); offset < 0 && !is_probe) {
    run_.origin += offset;
    if (run_.snapped_until > 0) run_.snapped_until -= offset;
    start_at(segment.sequence, segment.has(net::TcpSegment::kSyn));
    for (const Opening::Segment& kept : opening.segments)
      run_.bytes.add(run_.bytes.offset_of(kept.sequence), kept.bytes, kept.arrival, *this);
    run_.bytes.claim(run_.snapped_until, segment.arrival.rank);
  }
  opening.segments.push_back({segment.sequence, std::string(as_text(segment.data)), segment.arrival});
  opening.bytes += segment.data.size();
  if (opening.segments.size() > kMaxOpeningSegments || opening.bytes > kMaxOpeningBytes) end_opening();
}

void SipStream::end_opening() {
  const std::uint64_t rank = run_.opening->rank;
  run_.opening.reset();
  if (!run_.skipped_at_start) return;
  outbox_.report_loss("tcp-mid-stream", loss_at(rank), {rank - 1},
                      "the capture starts inside a message, which was not read");
}

}  // namespace imslint::extract
