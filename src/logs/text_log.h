#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "base/envelope.h"

namespace imslint::logs {

// Finds the messages in a plain-text log, whatever stands between them, and gives them back their CRLFs.
class TextLog {
 public:
  struct Entry {
    Envelope envelope;
    std::string text;
    bool cut = false;  // by the end of the log, or by the limit on size
  };

  explicit TextLog(std::function<void(const Entry&)> on_entry) : on_entry_(std::move(on_entry)) {}

  // UTF-8, in pieces of any size.
  void append(std::string_view text);
  void finish();
  std::uint64_t lines() const { return lines_; }

 private:
  enum class Part : std::uint8_t { between, head, body };
  enum class Body : std::uint8_t { none, sdp, xml, multipart, message, text, binary };

  // What is known of the message in hand.
  struct Draft {
    Part part = Part::between;
    std::size_t margin = 0;  // the width of what the logger put before the start line
    int headers = 0;
    bool is_sip = false;
    std::string doubtful;  // lines that belong to the message only if a header follows
    std::optional<std::uint64_t> length;
    Body kind = Body::none;
    std::string boundary;
    std::string body;             // with CRLF
    std::string raw_body;         // as in the log
    std::size_t content_end = 0;  // of `body` without the white space at its end
  };

  void on_line(std::string_view raw);
  bool try_start(std::string_view line);
  bool add_to_head(std::string_view line);
  void note_header(std::string_view name, std::string_view line);
  bool add_to_body(std::string_view line, std::string_view raw);
  bool continues_body(std::string_view line) const;
  std::optional<std::string_view> body_as_declared() const;
  void end_message();
  void note_context(std::string_view line);

  std::function<void(const Entry&)> on_entry_;
  std::string partial_line_;
  std::uint64_t lines_ = 0;
  bool at_end_ = false;
  Micros time_ = 0;
  Sender sender_ = Sender::unknown;
  Entry entry_;
  Draft draft_;
};

}  // namespace imslint::logs
