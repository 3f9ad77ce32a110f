#pragma once

#include <cstddef>
#include <memory>
#include <span>

#include "sip/element_list.h"

namespace imslint::sip {

class Message;
using MessagePtr = std::shared_ptr<const Message>;
struct ParsedMessage;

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
  static MessagePtr parse(std::string_view bytes);
  // For parse, which allocates `storage` together with the message.
  Message(const ParsedMessage& parsed, std::byte* storage);
  Message(const Message&) = delete;
  Message& operator=(const Message&) = delete;

  std::string_view text() const { return outline_.text; }
  std::string_view start_line() const { return outline_.start_line; }
  bool is_request() const { return outline_.is_request; }
  std::string_view method() const { return outline_.method; }  // empty in a response
  std::string_view request_uri() const { return outline_.request_uri; }
  std::string_view version() const { return outline_.version; }
  int status() const { return outline_.status; }  // 0 in a request
  std::string_view status_text() const { return outline_.status_text; }
  std::string_view reason() const { return outline_.reason; }
  // With its Content-Encoding undone, unless body_obstacle() says why that could not be done.
  std::string_view body() const { return outline_.body; }
  std::string_view body_obstacle() const { return outline_.body_obstacle; }
  // As Content-Length counts it, and as a digest covers it.
  std::string_view sent_body() const { return outline_.sent_body; }

  std::span<const Header> headers() const { return headers_; }
  bool has(HeaderId id) const { return outline_.present[static_cast<std::size_t>(id)]; }
  // All values of a known header in order, across split and joined lists.
  ElementList elements(HeaderId id) const {
    const Outline::Range range = outline_.ranges[static_cast<std::size_t>(id)];
    return {{elements_.data() + range.first, range.count}, outline_.text.data() - derived_size_};
  }
  // The first value, or an empty one.
  Element first(HeaderId id) const { return elements(id).empty() ? Element{} : elements(id).front(); }
  // Whether a list such as Require holds the token, in any letter case.
  bool lists(HeaderId id, std::string_view token) const;

  std::string_view call_id() const { return outline_.call_id; }
  std::string_view from_tag() const { return outline_.from_tag; }
  std::string_view to_tag() const { return outline_.to_tag; }
  std::string_view branch() const { return outline_.branch; }
  std::optional<std::uint64_t> cseq() const { return outline_.cseq; }
  std::string_view cseq_method() const { return outline_.cseq_method; }

  std::span<const Defect> defects() const { return defects_; }
  // The message passed one of the limits, and was parsed only up to there.
  bool over_limit() const { return outline_.over_limit; }
  // The bytes of memory that it holds. They follow the object itself.
  std::size_t footprint() const {
    return text().size() + derived_size_ + headers_.size_bytes() + elements_.size_bytes() +
           defects_.size_bytes();
  }

 private:
  // Copies `source` to `copy`, and points the views of it there.
  void adopt(std::string_view source, char* copy);

  std::span<PackedElement> elements_;
  std::span<Header> headers_;
  std::span<Defect> defects_;
  std::size_t derived_size_;
  Outline outline_;
};

}  // namespace imslint::sip
