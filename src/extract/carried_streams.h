#pragma once

#include <cstdint>
#include <map>
#include <string_view>

#include "extract/outbox.h"
#include "sip/framer.h"

namespace imslint::extract {

// Cuts messages from streams whose pieces come in order and without sequence numbers, as from TLS and HEP.
class CarriedStreams {
 public:
  static constexpr std::size_t kMaxUnfinished = 64;

  explicit CarriedStreams(Outbox& outbox) : outbox_(outbox) {}

  void add(const Envelope& envelope, std::string_view bytes);
  void finish();

 private:
  struct Stream {
    Envelope envelope;  // of the latest piece
    sip::Framer framer;
  };
  using Streams = std::map<std::uint64_t, Stream>;

  void cut_messages(Stream& stream, sip::Framer::End end);
  void close(Streams::iterator entry);
  void report_unread(const Envelope& envelope);

  Outbox& outbox_;
  Streams unfinished_;
};

}  // namespace imslint::extract
