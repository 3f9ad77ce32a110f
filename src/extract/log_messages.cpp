#include "extract/log_messages.h"

#include "logs/log_reader.h"
#include "net/clock.h"

namespace imslint::extract {

LogCounts read_text_log(capture::InputStream& input, std::uint64_t lines_before, Outbox& outbox) {
  LogCounts counts;
  logs::TextLog log([&](const logs::TextLog::Entry& entry) {
    Envelope envelope = entry.envelope;
    envelope.frame += lines_before;
    if (counts.messages++ == 0) {
      outbox.notices().add("text-log", 0,
                           "the input is a text log: rows about transport, ports and protection are not "
                           "judged, and frames are line numbers");
    }
    if (entry.cut) {
      outbox.notices().add("log-message-cut", envelope.frame,
                           "the log ends inside this message, or it is over 1 MiB; it was not read");
      outbox.incomplete("A message of the log is cut short or too large; export the log again.");
      outbox.loss({envelope.frame});
    } else {
      outbox.message(envelope, entry.text);
    }
    outbox.release(net::kNever);
  });
  logs::read_log(input, log);
  counts.lines = log.lines();
  return counts;
}

}  // namespace imslint::extract
