#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace imslint::sip {

// Cuts a byte stream into messages. Content-Length is believed only until the bytes disprove it, so that a
// wrong or missing one spoils no other message.
class Framer {
 public:
  static constexpr std::size_t kMaxMessageBytes = 1 << 20;

  // What is known about the end of the bytes so far.
  enum class End : std::uint8_t {
    open,     // more may follow
    cut,      // bytes are probably missing
    unknown,  // no more will come, but the capture may have lost some
    likely,   // the sender seems to have finished
    certain,  // the peer has answered exactly these bytes
  };

  struct Cut {
    std::string_view text;  // valid until the next call that is not const
    std::int64_t offset = 0;
  };

  // Drops what is left and goes on at `offset`. Unless a message is due there, bytes are skipped until one
  // starts.
  void restart(std::int64_t offset, bool message_is_due);
  void append(std::string_view bytes);
  // Call until it returns nothing.
  std::optional<Cut> next(End end = End::open);

  // The bytes that are neither cut nor skipped yet, and their offset.
  std::string_view rest() const { return std::string_view(buffer_).substr(begin_); }
  std::int64_t rest_offset() const { return offset_; }
  bool in_message() const { return message_.started; }
  // Bytes that belonged to no message, keep-alives apart, since the last call.
  std::size_t take_skipped();

 private:
  enum class Body : std::uint8_t { untyped, sdp, message, multipart, other };

  // Positions count from the start line.
  struct Progress {
    bool started = false;
    std::size_t scanned = 0;
    std::size_t body_at = 0;  // 0 until the blank line
    std::size_t length_at = 0;
    std::optional<std::uint64_t> length;
    bool length_is_void = false;  // contradicted by another, or by the bytes
    Body body = Body::untyped;
  };

  void skip(std::size_t count);
  bool find_start();
  std::optional<std::size_t> scan_head();
  void note_header(std::string_view name, std::size_t value_at);
  std::optional<std::size_t> find_end(End end);
  std::optional<std::size_t> end_as_declared(std::size_t declared, End end);
  std::optional<std::size_t> end_by_content(End end);
  std::optional<std::size_t> find_next_message();
  std::size_t without_keep_alives(std::size_t size) const;

  std::string buffer_;
  std::size_t begin_ = 0;
  std::int64_t offset_ = 0;
  bool message_is_due_ = false;
  bool has_new_line_ = false;  // searches wait for one, which keeps them linear
  std::size_t skipped_ = 0;
  Progress message_;
};

// Whether `response` starts as an answer to the request that `request` starts with.
bool answers(std::string_view response, std::string_view request);

}  // namespace imslint::sip
