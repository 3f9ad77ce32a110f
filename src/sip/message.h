#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "sip/header_id.h"

namespace imslint::sip {

// One value of a header: a list item, or the whole value of a header that is no list. Views may hold the
// CRLF of a folded line.
struct Element {
  std::string_view text;
  // The URI of an address, the scheme of credentials, otherwise the text before the first parameter.
  std::string_view value;
  // For find_param. Credentials separate theirs with commas, all others with semicolons.
  std::string_view params;
};

struct Header {
  HeaderId id = HeaderId::other;
  std::string_view name;  // as written
  std::string_view value;
  std::string_view line;  // without the closing CRLF
};

// A breach of RFC 3261 that shows in the message alone.
struct Defect {
  enum class Kind : std::uint8_t {
    grammar,      // the header cannot be relied on
    value,        // well formed, but missing or at odds with the rest
    line_ending,  // this and the next can also be the work of a logger
    length,
  };

  Kind kind = Kind::grammar;
  std::string_view header;  // RFC spelling, "Request-Line", "Status-Line" or "Message-body"
  std::string_view cause;
  std::string_view line;
  std::string_view culprit;  // the URI or value at fault
};

class Message;
using MessagePtr = std::shared_ptr<const Message>;

// A SIP message that owns its bytes and keeps their order and repeats. Parsing never fails: a bad header
// spoils only itself and is listed in defects(). Immutable, so threads may share it.
class Message {
 public:
  static constexpr std::size_t kMaxHeaders = 1000;
  static constexpr std::size_t kMaxElements = 4000;
  // Later messages are compared with these headers, so their size bounds the time that each one takes.
  static constexpr std::size_t kMaxHeadBytes = 64 << 10;

  // `bytes` is one datagram, or one message cut from a stream. The body is all that follows the blank
  // line but padding, whatever Content-Length says.
  explicit Message(std::string_view bytes);
  static MessagePtr parse(std::string_view bytes) { return std::make_shared<const Message>(bytes); }
  Message(const Message&) = delete;
  Message& operator=(const Message&) = delete;

  std::string_view text() const { return text_; }
  std::string_view start_line() const { return start_line_; }
  bool is_request() const { return is_request_; }
  std::string_view method() const { return method_; }  // empty in a response
  std::string_view request_uri() const { return request_uri_; }
  std::string_view version() const { return version_; }
  int status() const { return status_; }  // 0 in a request
  std::string_view status_text() const { return status_text_; }
  std::string_view reason() const { return reason_; }
  std::string_view body() const { return body_; }

  std::span<const Header> headers() const { return headers_; }
  bool has(HeaderId id) const { return ranges_[static_cast<std::size_t>(id)].present; }
  // All values of a known header in order, across split and joined lists.
  std::span<const Element> elements(HeaderId id) const {
    const Range range = ranges_[static_cast<std::size_t>(id)];
    return {elements_.data() + range.first, range.count};
  }
  // The first value, or an empty one.
  Element first(HeaderId id) const { return elements(id).empty() ? Element{} : elements(id).front(); }
  // Whether a list such as Require holds the token, in any letter case.
  bool lists(HeaderId id, std::string_view token) const;

  std::string_view call_id() const { return first(HeaderId::call_id).text; }
  std::string_view from_tag() const { return from_tag_; }
  std::string_view to_tag() const { return to_tag_; }
  std::string_view branch() const { return branch_; }
  std::optional<std::uint64_t> cseq() const { return cseq_; }
  std::string_view cseq_method() const { return cseq_method_; }

  std::span<const Defect> defects() const { return defects_; }
  // The message passed one of the limits, and was parsed only up to there.
  bool over_limit() const { return over_limit_; }
  // The bytes of memory that it holds.
  std::size_t footprint() const {
    return text_.size() + headers_.size() * sizeof(Header) + elements_.size() * sizeof(Element);
  }

 private:
  friend class Parser;

  struct Range {
    std::uint16_t first = 0;
    std::uint16_t count = 0;
    bool present = false;
  };

  std::string text_;
  std::string_view start_line_, method_, request_uri_, version_, status_text_, reason_, body_;
  std::string_view from_tag_, to_tag_, branch_, cseq_method_;
  std::optional<std::uint64_t> cseq_;
  int status_ = 0;
  bool is_request_ = false;
  bool over_limit_ = false;
  std::vector<Header> headers_;
  std::vector<Element> elements_;
  std::vector<Defect> defects_;
  std::array<Range, static_cast<std::size_t>(HeaderId::count)> ranges_{};
};

}  // namespace imslint::sip
