// Bytes as a SIP stream and as a text log. The first byte sets the size of the pieces, the second how they
// end.
#include <vector>

#include "base/text_file.h"
#include "logs/text_log.h"
#include "sip/framer.h"
#include "sip/message.h"
#include "support.h"

namespace imslint::fuzz {
namespace {

void frame_stream(std::string_view stream, std::size_t piece, std::uint8_t ends) {
  using End = sip::Framer::End;
  sip::Framer framer;
  framer.restart(0, (ends & 1) != 0);
  std::size_t cut_until = 0;
  const auto drain = [&](End end) {
    while (const auto cut = framer.next(end)) {
      const auto offset = static_cast<std::size_t>(cut->offset);
      require(offset >= cut_until && !cut->text.empty(), "messages do not overlap");
      require(stream.substr(offset, cut->text.size()) == cut->text, "a message is the bytes at its offset");
      cut_until = offset + cut->text.size();
      sip::answers(stream.substr(cut_until), sip::Message::parse(cut->text)->text());
    }
  };
  for (std::size_t at = 0; at < stream.size(); at += piece) {
    framer.append(stream.substr(at, piece));
    drain(static_cast<End>((ends >> 1 & 7) % 5));
  }
  drain(static_cast<End>((ends >> 4) % 5));
}

std::vector<std::string> messages_of_log(std::string_view text, std::size_t piece) {
  std::vector<std::string> messages;
  const auto next_piece = [&] {
    const std::string_view next = text.substr(0, piece);
    text.remove_prefix(next.size());
    return next;
  };
  logs::read_entries(next_piece, [&](const logs::Entry& entry) {
    require(entry.envelope.time >= 0 && entry.envelope.time <= kNoTime, "a time can be printed");
    require(entry.damage != logs::Damage::none || !entry.text.empty(), "a message is read or announced");
    messages.push_back(entry.text);
  });
  return messages;
}

}  // namespace

void run(std::string_view input) {
  const std::size_t root = take_byte(input);
  const std::size_t piece = 1 + root * root / 16;
  const std::uint8_t ends = take_byte(input);
  frame_stream(input, piece, ends);
  const std::string text = decode_text(input);
  require(messages_of_log(text, piece) == messages_of_log(text, text.size()),
          "a log reads the same in pieces of any size");
}

}  // namespace imslint::fuzz
