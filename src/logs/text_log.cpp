#include "logs/text_log.h"

#include <algorithm>
#include <utility>

#include "base/text.h"
#include "logs/log_time.h"
#include "sip/framer.h"
#include "sip/header_id.h"
#include "sip/params.h"
#include "sip/start_line.h"

namespace imslint::logs {
namespace {

constexpr std::size_t kMaxDoubtfulBytes = 4096;
// It is looked for at each line. RFC 2046 5.1.1 allows 70.
constexpr std::size_t kMaxBoundaryBytes = 256;

std::string_view without_line_ending(std::string_view line) {
  if (line.ends_with('\n')) line.remove_suffix(1);
  while (line.ends_with('\r')) line.remove_suffix(1);
  return line;
}

// A time such as 10:00:00 has the form of a header too.
std::string_view logged_header_name(std::string_view line) {
  return line.empty() || is_digit(line[0]) ? std::string_view() : sip::header_name_of(line);
}

bool is_sdp_line(std::string_view line) {
  return line.size() >= 2 && is_alpha(line[0]) && line[1] == '=';
}

}  // namespace

void TextLog::append(std::string_view text) {
  while (!text.empty()) {
    const std::size_t end = text.find('\n');
    const std::string_view piece = text.substr(0, end == std::string_view::npos ? end : end + 1);
    text.remove_prefix(piece.size());
    if (partial_line_.size() <= sip::Framer::kMaxMessageBytes) partial_line_ += piece;
    if (end == std::string_view::npos) return;
    on_line(partial_line_);
    partial_line_.clear();
  }
}

void TextLog::finish() {
  at_end_ = true;
  if (!partial_line_.empty()) on_line(std::exchange(partial_line_, {}));
  end_message();
}

void TextLog::on_line(std::string_view raw) {
  ++lines_;
  const std::string_view whole = without_line_ending(raw);
  if (draft_.part != Part::between) {
    // The second line shows whether the logger puts its margin before every line.
    if (draft_.part == Part::head && draft_.headers == 0 &&
        (draft_.margin >= whole.size() || sip::header_id(logged_header_name(whole)) != sip::HeaderId::other ||
         logged_header_name(whole.substr(draft_.margin)).empty())) {
      draft_.margin = 0;
    }
    const std::size_t margin = std::min(draft_.margin, whole.size());
    const std::string_view line = whole.substr(margin);
    const bool taken = draft_.part == Part::head ? add_to_head(line) : add_to_body(line, raw.substr(margin));
    if (entry_.text.size() + draft_.body.size() > sip::Framer::kMaxMessageBytes) {
      entry_.cut = true;
    } else if (taken) {
      return;
    }
    end_message();
  }
  if (!try_start(whole)) note_context(whole);
}

void TextLog::note_context(std::string_view line) {
  time_ = find_log_time(line, time_).value_or(time_);
  // "Sent" and "received" say nothing, as the log may be the network's.
  if (line.find("UE_TO_NETWORK") != std::string_view::npos) sender_ = Sender::ue;
  if (line.find("NETWORK_TO_UE") != std::string_view::npos) sender_ = Sender::network;
}

bool TextLog::try_start(std::string_view line) {
  const std::size_t at = sip::find_in_line(line);
  if (at == std::string_view::npos) return false;
  note_context(line.substr(0, at));
  entry_ = {};
  entry_.envelope.frame = lines_;
  entry_.envelope.time = time_;
  entry_.envelope.synthetic = true;
  entry_.text.append(trim(line.substr(at))).append("\r\n");
  draft_.part = Part::head;
  draft_.margin = at;
  return true;
}

bool TextLog::add_to_head(std::string_view line) {
  if (trim(line).empty()) {
    if (draft_.kind == Body::none && draft_.length > 0U) draft_.kind = Body::text;
    draft_.part = Part::body;
    return draft_.is_sip && draft_.kind != Body::none;
  }
  const std::string_view name = logged_header_name(line);
  const bool is_known = sip::header_id(name) != sip::HeaderId::other;
  if (!is_known && sip::find_in_line(line) != std::string_view::npos) return false;
  const bool is_folded = is_space(line[0]) && draft_.doubtful.empty() && draft_.headers > 0;
  if (name.empty() && !is_folded) {
    if (draft_.headers == 0 || draft_.doubtful.size() > kMaxDoubtfulBytes) return false;
    // Another thread's line, or the first of what follows the message.
    if (find_log_time(line, time_)) {
      note_context(line);
    } else {
      draft_.doubtful.append(line).append("\r\n");
    }
    return true;
  }
  if (!is_known && !draft_.doubtful.empty() && draft_.length) return false;
  entry_.text.append(std::exchange(draft_.doubtful, {})).append(line).append("\r\n");
  ++draft_.headers;
  note_header(name, line);
  return true;
}

void TextLog::note_header(std::string_view name, std::string_view line) {
  const sip::HeaderId id = sip::header_id(name);
  take_until(line, ':');
  const std::string_view value = trim(line);
  draft_.is_sip |= id == sip::HeaderId::via || id == sip::HeaderId::call_id || id == sip::HeaderId::cseq;
  if (id == sip::HeaderId::content_length) draft_.length = parse_number(value);
  if (id != sip::HeaderId::content_type) return;
  const std::size_t semicolon = std::min(value.find(';'), value.size());
  const std::string type = lowercase(trim(value.substr(0, semicolon)));
  draft_.kind = type == "application/sdp"                                 ? Body::sdp
                : type.ends_with("xml")                                   ? Body::xml
                : type.starts_with("multipart/")                          ? Body::multipart
                : type.starts_with("message/")                            ? Body::message
                : type.ends_with("sms") || type.ends_with("octet-stream") ? Body::binary
                                                                          : Body::text;
  draft_.boundary =
      "--" +
      std::string(
          sip::find_param(value.substr(semicolon), "boundary").value_or("").substr(0, kMaxBoundaryBytes));
}

// Logs are often edited, so a body with a form of its own ends by that form, and any other by its length.
bool TextLog::continues_body(std::string_view line) const {
  const bool is_short = draft_.body.size() < draft_.length.value_or(0);
  const bool starts_message = sip::find_in_line(line) != std::string_view::npos;
  const std::string_view so_far = std::string_view(draft_.body).substr(0, draft_.content_end);
  switch (draft_.kind) {
    case Body::sdp:
      return is_sdp_line(line);
    case Body::xml:
      if (starts_message) return false;
      if (trim(line).empty()) return is_short;
      return so_far.empty() ? trim(line).starts_with('<')
                            : trim(line).starts_with('<') || is_space(line[0]) || !so_far.ends_with('>');
    case Body::multipart:
      if (so_far.ends_with(draft_.boundary + "--")) return false;
      if (so_far.empty()) return line.starts_with(draft_.boundary) || (is_short && line.empty());
      return is_short || !starts_message;
    case Body::message:
      return is_short && (so_far.empty() || !starts_message);
    case Body::binary:
      return draft_.raw_body.size() < draft_.length && !starts_message;
    default:
      return is_short && !starts_message;
  }
}

bool TextLog::add_to_body(std::string_view line, std::string_view raw) {
  if (!continues_body(line)) return false;
  if (const std::string_view content = trim(line); !content.empty())
    draft_.content_end = draft_.body.size() + static_cast<std::size_t>(content.end() - line.begin());
  draft_.body.append(line).append("\r\n");
  draft_.raw_body += raw;
  return true;
}

// The logger may have added a line ending to the body, and may have taken the CRs from it.
std::optional<std::string_view> TextLog::body_as_declared() const {
  if (!draft_.length) return std::nullopt;
  for (const std::string_view body : {std::string_view(draft_.body), std::string_view(draft_.raw_body)}) {
    if (draft_.kind == Body::binary && body.data() != draft_.raw_body.data()) continue;
    if (body.size() >= *draft_.length && sip::skip_padding(body.substr(*draft_.length)).empty())
      return body.substr(0, *draft_.length);
  }
  return std::nullopt;
}

void TextLog::end_message() {
  if (draft_.is_sip) {
    const auto declared = body_as_declared();
    const bool lacks_end =
        draft_.part == Part::head ? draft_.length != 0U : !declared && draft_.length > draft_.body.size();
    entry_.cut |= at_end_ && lacks_end;
    entry_.envelope.rewritten = draft_.length && !declared;
    entry_.envelope.sender = std::exchange(sender_, Sender::unknown);
    entry_.text.append("\r\n").append(declared.value_or(draft_.body));
    on_entry_(entry_);
  }
  draft_ = {};
}

}  // namespace imslint::logs
