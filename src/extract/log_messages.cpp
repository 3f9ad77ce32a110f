#include "extract/log_messages.h"

#include <fmt/core.h>

#include "logs/log_reader.h"
#include "logs/text_log.h"
#include "net/clock.h"

namespace imslint::extract {
namespace {

std::string_view describe_damage(logs::Damage damage) {
  switch (damage) {
    case logs::Damage::cut:
      return "the log shows only a part of this message's headers, or they are over 1 MiB; it was not read";
    case logs::Damage::no_headers:
      return "no headers follow this start line; the message was not read";
    case logs::Damage::no_start_line:
      return "no start line stands before these headers; the message was not read";
    default:
      return "the lines of this message are broken or mixed with other text; it was not read";
  }
}

}  // namespace

LogCounts read_text_log(capture::InputStream& input, std::uint64_t lines_before, Outbox& outbox) {
  LogCounts counts;
  std::uint64_t unread = 0;
  counts.lines = logs::read_entries(logs::text_of(input), [&](const logs::Entry& entry) {
    Envelope envelope = entry.envelope;
    envelope.frame += lines_before;
    if (counts.messages++ == 0) {
      outbox.notices().add("text-log", 0,
                           "the input is a text log: rows about transport, ports and protection are not "
                           "judged, and frames are line numbers");
    }
    if (entry.damage == logs::Damage::none) {
      outbox.message(envelope, entry.text);
    } else {
      ++unread;
      outbox.notices().add(entry.damage == logs::Damage::cut ? "log-message-cut" : "log-message-unread",
                           envelope.frame, std::string(describe_damage(entry.damage)));
      outbox.count_undecoded("SIP message damaged in the log");
      outbox.loss({envelope.frame});
    }
    if (envelope.body_is_lost && entry.damage == logs::Damage::none) {
      outbox.notices().add("log-body-lost", envelope.frame,
                           "the log lacks the body of this message, or a part of it; the rows about it are "
                           "inconclusive");
      // Later messages may answer what the body said.
      outbox.loss({envelope.frame + 1});
    }
    outbox.release(net::kNever);
  });
  if (unread > 0) {
    outbox.incomplete(fmt::format(
        "{} of the log's {} messages could not be read; export the log again with whole messages and lines.",
        unread, counts.messages));
  }
  return counts;
}

}  // namespace imslint::extract
