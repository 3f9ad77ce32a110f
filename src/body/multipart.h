#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace imslint::body {

constexpr int kDeepestMultipart = 8;
constexpr int kMostParts = 256;

// Views into the message.
struct Part {
  std::string_view media_type;   // type/subtype as written, without parameters
  std::string_view content_id;   // without the angle brackets
  std::string_view disposition;  // the whole Content-Disposition value
  std::string_view content;
};

struct Parts {
  std::vector<Part> parts;
  std::string error;        // the first breach of RFC 2046 5.1; the parts that could be read are still listed
  bool over_limit = false;  // too deep or too many parts: the rest is unread, which is no fault of the sender
};

// The leaves of a body in order: the body itself unless `media_type` is multipart, and none if it is empty.
// `params` are those of the Content-Type header.
Parts split_body(std::string_view media_type, std::string_view params, std::string_view body);

}  // namespace imslint::body
