#include "sip/framer.h"

#include <utility>

#include "base/text.h"
#include "sip/message.h"
#include "sip/start_line.h"

namespace imslint::sip {
namespace {

constexpr std::size_t kNotFound = std::string_view::npos;
constexpr std::string_view kKeepAlive = "\r\n\r\n";  // RFC 5626 3.5.1

// A value may be folded onto the next line.
std::optional<std::uint64_t> read_length(std::string_view value) {
  return parse_number(take_word(value));
}

bool looks_whole(std::string_view body) {
  return body.ends_with('\n') || body.ends_with('>') || body.ends_with("--");
}

}  // namespace

void Framer::restart(std::int64_t offset, bool message_is_due) {
  *this = Framer();
  offset_ = offset;
  message_is_due_ = message_is_due;
}

void Framer::append(std::string_view bytes) {
  buffer_.erase(0, std::exchange(begin_, 0));
  buffer_ += bytes;
  has_new_line_ = bytes.find('\n') != kNotFound;
}

std::size_t Framer::take_skipped() {
  return std::exchange(skipped_, 0);
}

void Framer::skip(std::size_t count) {
  begin_ += count;
  offset_ += static_cast<std::int64_t>(count);
}

std::optional<Framer::Cut> Framer::next(End end) {
  if (end != End::open) has_new_line_ = true;
  if (!message_.started && !find_start()) {
    // Thousands of connections are idle at a time.
    if (rest().empty()) {
      std::string().swap(buffer_);
      begin_ = 0;
    }
    return std::nullopt;
  }
  const auto size = find_end(end);
  if (!size) return std::nullopt;
  const Cut cut{rest().substr(0, *size), offset_};
  skip(*size);
  message_ = {};
  message_is_due_ = true;
  has_new_line_ = true;
  return cut;
}

bool Framer::find_start() {
  skip(rest().size() - skip_padding(rest()).size());
  if (!has_new_line_ && rest().size() <= 2 * kMaxStartLine) return false;
  const Opening opening = message_is_due_ ? opens_message(rest()) : Opening::no;
  if (opening == Opening::undecided) return false;
  if (opening == Opening::no) {
    std::size_t resume = 0;
    const std::size_t found = find_message(rest(), resume);
    if (found == kNotFound && rest().size() - resume > 2 * kMaxStartLine)
      resume = rest().size() - kMaxStartLine;
    const std::size_t count = found == kNotFound ? resume : found;
    skipped_ += count;
    skip(count);
    message_is_due_ = false;
    if (found == kNotFound) return false;
  }
  message_.started = true;
  message_.scanned = rest().find('\n') + 1;
  return true;
}

// Returns the size of a message that the next start line ends before any blank line does.
std::optional<std::size_t> Framer::scan_head() {
  const std::string_view text = rest();
  while (has_new_line_) {
    const std::size_t at = message_.scanned;
    const std::size_t end = text.find('\n', at);
    if (end == kNotFound) break;
    const std::string_view line = text.substr(at, end - at);
    message_.scanned = end + 1;
    if (line.empty() || line == "\r") {
      message_.body_at = end + 1;
      if (message_.length_at != 0)
        message_.length = read_length(text.substr(message_.length_at, end - message_.length_at));
      break;
    }
    if (const std::string_view name = header_name_of(line); !name.empty()) {
      note_header(name, at + line.find(':') + 1);
    } else if (!is_space(line[0]) && find_in_line(line) == 0) {
      return at;
    }
  }
  return std::nullopt;
}

void Framer::note_header(std::string_view name, std::size_t value_at) {
  const std::string_view value = rest().substr(value_at, 64);
  if (iequals(name, "Content-Length") || iequals(name, "l")) {
    if (message_.length_at != 0 && read_length(rest().substr(message_.length_at, 64)) != read_length(value))
      message_.length_is_void = true;
    message_.length_at = value_at;
  } else if (iequals(name, "Content-Type") || iequals(name, "c")) {
    const std::string_view type = trim(value);
    message_.body = istarts_with(type, "application/sdp") ? Body::sdp
                    : istarts_with(type, "message/")      ? Body::message
                    : istarts_with(type, "multipart/")    ? Body::multipart
                                                          : Body::other;
  }
}

std::optional<std::size_t> Framer::find_end(End end) {
  if (message_.body_at == 0) {
    if (const auto size = scan_head()) return size;
    if (message_.body_at == 0) return end == End::certain ? std::optional(rest().size()) : std::nullopt;
  }
  if (message_.length && !message_.length_is_void && *message_.length <= rest().size() - message_.body_at) {
    const auto size = end_as_declared(message_.body_at + *message_.length, end);
    if (size || !message_.length_is_void) return size;
  }
  return end_by_content(end);
}

// Voids the length if what follows it is no message.
std::optional<std::size_t> Framer::end_as_declared(std::size_t declared, End end) {
  const std::string_view text = rest();
  const std::string_view after = text.substr(declared);
  const bool has_body = declared > message_.body_at;
  // SDP ends with a line ending, so this one is no keep-alive: the length left it out.
  if (message_.body == Body::sdp && has_body && text[declared - 1] != '\n') {
    if (after.starts_with("\r\n")) return declared + 2;
    if (after.starts_with('\n')) return declared + 1;
  }
  const std::string_view following = skip_padding(after);
  const Opening plain = opens_plainly(following);
  const bool is_settled = has_body ? text[declared - 1] == '\n' : message_.body == Body::untyped;
  if (plain == Opening::undecided) {
    const bool waits = end == End::open && !is_settled && after.size() - following.size() < kKeepAlive.size();
    return waits ? std::nullopt : std::optional(declared);
  }
  const bool quotes_start_line = message_.body == Body::message && !has_body;
  if (plain == Opening::yes && !quotes_start_line) return declared;
  if (!has_new_line_) return std::nullopt;

  // An odd start line follows, or the tail of the body, or the tail of a start line that the length reached
  // into.
  const Opening opening = quotes_start_line ? Opening::no : opens_message(following);
  if (opening == Opening::undecided && end == End::open) return std::nullopt;
  if (opening == Opening::yes) {
    const std::size_t line_end = text.find('\n', text.size() - following.size());
    const auto next_message = find_next_message();
    if (!next_message || *next_message > line_end || (is_settled && *next_message >= declared))
      return declared;
  }
  message_.length_is_void = true;
  return std::nullopt;
}

std::optional<std::size_t> Framer::end_by_content(End end) {
  const std::string_view text = rest();
  const bool expects_more = message_.length && !message_.length_is_void;
  // Other bodies can quote a message, so they keep their length until it is disproved.
  const bool cannot_quote = message_.body == Body::untyped || message_.body == Body::sdp;
  if (has_new_line_ && (!expects_more || cannot_quote || end != End::open)) {
    if (const auto next_message = find_next_message()) return without_keep_alives(*next_message);
  }
  if (end <= End::cut && (expects_more || message_.body != Body::untyped)) return std::nullopt;

  const std::string_view body = text.substr(message_.body_at);
  if (message_.body == Body::untyped && opens_plainly(skip_padding(body)) != Opening::no)
    return message_.body_at;
  bool is_whole = end == End::certain;
  if (end == End::likely) is_whole = !expects_more || looks_whole(body);
  if (end == End::unknown) is_whole = !expects_more && looks_whole(body);
  return is_whole ? std::optional(without_keep_alives(text.size())) : std::nullopt;
}

std::optional<std::size_t> Framer::find_next_message() {
  constexpr std::size_t kPartHeaderBytes = 200;
  const std::string_view text = rest();
  while (true) {
    const std::size_t found = find_message(text, message_.scanned);
    if (found == kNotFound) return std::nullopt;
    std::string_view before = text.substr(message_.body_at, found - message_.body_at);
    if (before.size() > kPartHeaderBytes) before.remove_prefix(before.size() - kPartHeaderBytes);
    const bool is_quoted = message_.body == Body::message
                               ? before.empty()
                               : message_.body == Body::multipart && before.ends_with("\r\n\r\n") &&
                                     !trim(before).ends_with("--") && icontains(before, "message/");
    if (!is_quoted) return found;
    message_.scanned = text.find('\n', found) + 1;
  }
}

std::size_t Framer::without_keep_alives(std::size_t size) const {
  std::string_view body = rest().substr(message_.body_at, size - message_.body_at);
  if (skip_padding(body).empty()) return message_.body_at;
  while (body.ends_with(kKeepAlive)) {
    const bool keeps_line_ending = body.substr(0, body.size() - kKeepAlive.size()).ends_with('\n');
    body.remove_suffix(keeps_line_ending || message_.body != Body::sdp ? kKeepAlive.size() : 2);
  }
  return message_.body_at + body.size();
}

bool answers(std::string_view response, std::string_view request) {
  if (!response.starts_with("SIP/2.0 ")) return false;
  const MessagePtr answer = Message::parse(response);
  const MessagePtr question = Message::parse(request.substr(0, kMaxStartLine));
  return question->is_request() && !answer->call_id().empty() && answer->call_id() == question->call_id() &&
         answer->cseq() == question->cseq() && answer->cseq_method() == question->cseq_method();
}

}  // namespace imslint::sip
