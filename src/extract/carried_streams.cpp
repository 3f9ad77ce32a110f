#include "extract/carried_streams.h"

#include "net/packet.h"
#include "sip/start_line.h"

namespace imslint::extract {

void CarriedStreams::add(const Envelope& envelope, std::string_view bytes) {
  const auto [entry, is_new] =
      unfinished_.try_emplace(net::directed_hash(envelope.source, envelope.destination));
  Stream& stream = entry->second;
  if (is_new) stream.framer.restart(0, true);
  stream.envelope = envelope;
  stream.framer.append(bytes);
  // Nothing holds later messages back for these, so one that is whole must not wait.
  cut_messages(stream, sip::Framer::End::cut);
  const std::string_view rest = sip::skip_padding(stream.framer.rest());
  if (rest.empty() || rest.size() > sip::Framer::kMaxMessageBytes || unfinished_.size() > kMaxUnfinished)
    close(entry);
}

void CarriedStreams::cut_messages(Stream& stream, sip::Framer::End end) {
  while (true) {
    const auto cut = stream.framer.next(end);
    if (stream.framer.take_skipped() > 0) report_unread(stream.envelope);
    if (!cut) return;
    outbox_.message(stream.envelope, cut->text);
  }
}

void CarriedStreams::close(Streams::iterator entry) {
  Stream& stream = entry->second;
  cut_messages(stream, sip::Framer::End::unknown);
  if (!sip::skip_padding(stream.framer.rest()).empty()) report_unread(stream.envelope);
  unfinished_.erase(entry);
}

void CarriedStreams::report_unread(const Envelope& envelope) {
  outbox_.count_unread("part of a SIP message in TLS or HEP", envelope.frame);
  outbox_.loss({envelope.frame, envelope.source.address, envelope.destination.address});
}

void CarriedStreams::finish() {
  while (!unfinished_.empty()) close(unfinished_.begin());
}

}  // namespace imslint::extract
