#include "logs/line_splitter.h"

#include <algorithm>

#include "sip/framer.h"

namespace imslint::logs {

void LineSplitter::append(std::string_view text) {
  std::size_t feed = text.find('\n');
  for (std::size_t at = 0; at < text.size();) {
    if (at == feed) {
      has_line_feeds_ = true;
      // Each conversion to Windows' line ends adds a CR.
      end_line(std::exchange(returns_, 0) > 0 ? "\r\n" : "\n");
      feed = text.find('\n', ++at);
    } else if (text[at] == '\r') {
      ++returns_;
      ++at;
    } else {
      end_lines_at_returns();
      std::string_view piece = text.substr(at, feed - at);
      piece = piece.substr(0, piece.find('\r'));
      const std::size_t room = sip::Framer::kMaxMessageBytes - line_.text.size();
      line_.text.append(piece.substr(0, room));
      line_.is_cut |= piece.size() > room;
      at += piece.size();
    }
  }
}

void LineSplitter::finish() {
  end_lines_at_returns();
  if (!line_.text.empty()) end_line({});
}

void LineSplitter::end_lines_at_returns() {
  for (; returns_ > 0; --returns_) end_line("\r");
}

void LineSplitter::end_line(std::string_view ending) {
  line_.number = lines_ + 1;
  // Where there are LFs, editors count only those.
  if (ending != "\r" || !has_line_feeds_) ++lines_;
  line_.ending = ending;
  sink_(std::exchange(line_, {}));
}

}  // namespace imslint::logs
