#include "body/multipart.h"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "base/text.h"
#include "sip/params.h"

namespace imslint::body {
namespace {

constexpr std::size_t kLongestBoundary = 70;  // RFC 2046 5.1.1

bool is_legal_boundary(std::string_view boundary) {
  const auto is_bchar = [](char c) {
    return is_alpha(c) || is_digit(c) || std::string_view("'()+_,-./:=? ").find(c) != std::string_view::npos;
  };
  return boundary.size() <= kLongestBoundary && boundary.back() != ' ' &&
         std::ranges::all_of(boundary, is_bchar);
}

enum class Delimiter { none, next, close };

Delimiter delimiter_of(std::string_view line, std::string_view boundary) {
  if (!line.starts_with("--") || !line.substr(2).starts_with(boundary)) return Delimiter::none;
  line.remove_prefix(2 + boundary.size());
  const bool closes = line.starts_with("--");
  if (!trim(line.substr(closes ? 2 : 0)).empty()) return Delimiter::none;
  return closes ? Delimiter::close : Delimiter::next;
}

// The line break before a delimiter belongs to the delimiter.
std::string_view without_last_break(std::string_view text) {
  if (text.ends_with('\n')) text.remove_suffix(text.ends_with("\r\n") ? 2 : 1);
  return text;
}

// Takes one header with its continuation lines, or nothing at the blank line that ends the headers.
std::string_view take_part_header(std::string_view& rest) {
  const std::string_view start = rest;
  const std::string_view first = take_until(rest, '\n');
  if (first.empty() || first == "\r") return {};
  while (rest.starts_with(' ') || rest.starts_with('\t')) take_until(rest, '\n');
  return start.substr(0, start.size() - rest.size());
}

bool is_field_name(std::string_view name) {
  return !name.empty() && std::ranges::all_of(name, [](char c) { return c > ' ' && c < 127 && c != ':'; });
}

class Splitter {
 public:
  Parts finish() { return std::move(result_); }

  void add(const Part& entity, std::string_view params, int depth) {
    if (!istarts_with(entity.media_type, "multipart/")) {
      result_.parts.push_back(entity);
    } else if (depth == kDeepestMultipart) {
      result_.over_limit = true;
    } else {
      split(entity, params, depth + 1);
    }
  }

 private:
  void breach(std::string text) {
    if (result_.error.empty()) result_.error = std::move(text);
  }

  void split(const Part& entity, std::string_view params, int depth) {
    const std::string_view boundary = sip::find_param(params, "boundary").value_or("");
    if (boundary.empty()) return breach("the multipart Content-Type has no boundary parameter");
    if (!is_legal_boundary(boundary))
      breach("the boundary is not 1 to 70 of the characters that RFC 2046 allows");

    std::optional<std::string_view> open;  // from the start of the current part to the end of the body
    for (std::string_view rest = entity.content; !rest.empty() && !result_.over_limit;) {
      const std::size_t left = rest.size();
      const Delimiter delimiter = delimiter_of(take_until(rest, '\n'), boundary);
      if (delimiter == Delimiter::none) continue;
      if (open) read_part(without_last_break(open->substr(0, open->size() - left)), entity, depth);
      if (delimiter == Delimiter::close) {
        if (!open) breach("the multipart body closes before its first part");
        return;
      }
      open = rest;
    }
    if (result_.over_limit) return;
    if (!open) return breach("no line of the multipart body holds its boundary");
    if (!trim(*open).empty()) read_part(*open, entity, depth);
    breach("the multipart body has no closing boundary");
  }

  void read_part(std::string_view text, const Part& parent, int depth) {
    if (++entities_ > kMostParts) {
      result_.over_limit = true;
      return;
    }
    // The defaults of RFC 2046 5.1 and 5.1.5.
    Part part{.media_type = iequals(parent.media_type, "multipart/digest") ? "message/rfc822" : "text/plain"};
    std::string_view params;
    while (true) {
      const std::string_view before = text;
      std::string_view value = take_part_header(text);
      if (value.empty()) break;
      const bool has_colon = value.find(':') != std::string_view::npos;
      const std::string_view name = trim(take_until(value, ':'));
      if (!has_colon || !is_field_name(name)) {
        breach(fmt::format("part {} has no blank line before its content", entities_));
        text = before;
        break;
      }
      value = trim(value);
      if (iequals(name, "Content-Type")) {
        part.media_type = trim(take_until(value, ';'));
        params = value;
      } else if (iequals(name, "Content-ID")) {
        const bool bracketed = value.starts_with('<') && value.ends_with('>');
        part.content_id = bracketed ? value.substr(1, value.size() - 2) : value;
      } else if (iequals(name, "Content-Disposition")) {
        part.disposition = value;
      }
    }
    part.content = text;
    add(part, params, depth);
  }

  Parts result_;
  int entities_ = 0;
};

}  // namespace

Parts split_body(std::string_view media_type, std::string_view params, std::string_view body) {
  Splitter splitter;
  if (!body.empty()) splitter.add({.media_type = media_type, .content = body}, params, 0);
  return splitter.finish();
}

}  // namespace imslint::body
