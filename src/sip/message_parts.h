#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <optional>
#include <string_view>

#include "sip/header_id.h"

// What the parser finds in a message. Views point into the message's bytes.
namespace imslint::sip {

// One value of a header: a list item, or the whole value of a header that is no list. Views may hold the
// CRLF of a folded line.
struct Element {
  std::string_view text;
  // The URI of an address, a Content-ID without its brackets, the scheme of credentials, otherwise the text
  // before the first parameter.
  std::string_view value;
  // For find_param. Credentials separate theirs with commas, all others with semicolons.
  std::string_view params;
};

struct Header {
  std::string_view line;  // without the closing CRLF
  HeaderId id = HeaderId::other;
  std::uint16_t name_size = 0, value_start = 0, value_size = 0;

  std::string_view name() const { return {line.data(), name_size}; }  // as written
  std::string_view value() const { return {line.data() + value_start, value_size}; }
};

// A breach of RFC 3261 that shows in the message alone.
struct Defect {
  static constexpr std::string_view kInvalidUri = "the URI is not valid";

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

// The parts that every message has once.
struct Outline {
  static constexpr auto kHeaderIds = static_cast<std::size_t>(HeaderId::count);

  // Where the values of one header lie in the list of elements.
  struct Range {
    std::uint16_t first = 0;
    std::uint16_t count = 0;
  };

  std::bitset<kHeaderIds> present;
  int status = 0;
  bool is_request = false;
  bool over_limit = false;
  std::optional<std::uint64_t> cseq;
  std::string_view text, start_line, method, request_uri, version, status_text, reason;
  std::string_view body, sent_body, body_obstacle;
  std::string_view call_id, from_tag, to_tag, branch, cseq_method;
  std::array<Range, kHeaderIds> ranges{};
};

}  // namespace imslint::sip
