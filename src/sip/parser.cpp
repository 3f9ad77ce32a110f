#include "sip/parser.h"

#include <algorithm>
#include <iterator>

#include "base/byte_scan.h"
#include "base/fingerprint.h"
#include "base/text.h"
#include "sip/char_class.h"
#include "sip/content_coding.h"
#include "sip/element.h"
#include "sip/header_text.h"
#include "sip/message.h"
#include "sip/params.h"
#include "sip/uri.h"

namespace imslint::sip {
namespace {

// Most values recur from message to message, so the places of the parts of well-formed ones are remembered.
ParsedElement parse_or_recall(HeaderId id, std::string_view text) {
  struct Known {
    std::uint64_t fingerprint = 0;
    std::uint16_t value_start = 0, value_size = 0, params_start = 0, params_size = 0;
  };
  constexpr std::size_t kShortestRemembered = 12;
  thread_local std::array<Known, 2048> recent;
  if (text.size() < kShortestRemembered) return parse_element(id, text);
  const std::uint64_t key = fingerprint(text, static_cast<std::uint64_t>(id) << 32);
  Known& known = recent[key % recent.size()];
  if (known.fingerprint == key)
    return {{text, text.substr(known.value_start, known.value_size),
             text.substr(known.params_start, known.params_size)}};
  const ParsedElement parsed = parse_element(id, text);
  const auto narrow = [](auto size) { return static_cast<std::uint16_t>(size); };
  const auto start_of = [&](std::string_view part) {
    return narrow(part.empty() ? 0 : part.data() - text.data());
  };
  const auto& [whole, value, params] = parsed.element;
  if (parsed.error.empty())
    known = {key, start_of(value), narrow(value.size()), start_of(params), narrow(params.size())};
  return parsed;
}

class Parser {
 public:
  explicit Parser(ParsedMessage& parsed)
      : outline_(parsed.outline),
        headers_(parsed.headers),
        elements_(parsed.elements),
        defects_(parsed.defects),
        derived_(parsed.derived),
        rest_(outline_.text) {}

  void run() {
    while (rest_.starts_with('\r') || rest_.starts_with('\n')) rest_.remove_prefix(1);
    parse_start_line(take_line());
    split_headers();
    parse_elements();
    read_dialog_fields();
    if (!outline_.over_limit) check_consistency();
    outline_.sent_body = outline_.body;
    if (has(HeaderId::content_encoding) && !outline_.body.empty()) decode();
  }

 private:
  using Kind = Defect::Kind;

  std::string_view start_line_name() const { return outline_.is_request ? "Request-Line" : "Status-Line"; }

  void add_defect(Kind kind, std::string_view header, std::string_view cause, std::string_view line,
                  std::string_view culprit = {}) {
    constexpr std::size_t kMaxDefects = 50;
    if (defects_.size() < kMaxDefects) defects_.push_back({kind, header, cause, line, culprit});
  }

  std::string_view take_line() {
    const std::size_t before = rest_.size();
    std::string_view line = take_until(rest_, '\n');
    if (line.ends_with('\r')) {
      line.remove_suffix(1);
    } else if (before - rest_.size() > line.size() && !bare_line_) {
      bare_line_ = line;
    }
    return line;
  }

  void parse_start_line(std::string_view line) {
    outline_.start_line = line;
    outline_.is_request = !istarts_with(trim(line), "SIP/");
    if (outline_.is_request) {
      parse_request_line(line);
    } else {
      parse_status_line(line);
    }
    if (!iequals(outline_.version, "SIP/2.0"))
      add_defect(Kind::value, start_line_name(), "the version is not SIP/2.0", line);
  }

  void parse_request_line(std::string_view line) {
    std::string_view rest = trim(line);
    outline_.method = take_word(rest);
    const std::size_t last_space = std::min(rest.find_last_of(" \t"), rest.size());
    outline_.version = trim(rest.substr(last_space));
    outline_.request_uri = trim(rest.substr(0, last_space));
    const auto defect = [&](std::string_view cause, std::string_view culprit = {}) {
      add_defect(Kind::grammar, "Request-Line", cause, line, culprit);
    };
    if (line.size() != outline_.method.size() + outline_.request_uri.size() + outline_.version.size() + 2 ||
        line.find('\t') != std::string_view::npos) {
      defect("method, URI and version must be separated by single spaces");
    } else if (!is_token(outline_.method)) {
      defect("the method is no token");
    } else if (!is_valid_uri(outline_.request_uri)) {
      defect(Defect::kInvalidUri, outline_.request_uri);
    } else if (outline_.request_uri.find('?') != std::string_view::npos &&
               !split_uri(outline_.request_uri)->headers.empty()) {
      defect("a Request-URI may not carry headers");
    }
  }

  void parse_status_line(std::string_view line) {
    std::string_view rest = line;
    outline_.version = take_word(rest);
    outline_.status_text = take_word(rest);
    outline_.reason = trim(rest);
    const std::uint64_t code = parse_number(outline_.status_text).value_or(0);
    if (outline_.status_text.size() != 3 || code < 100 || code > 699) {
      add_defect(Kind::grammar, "Status-Line", "the status code is not 100 to 699", line);
      return;
    }
    outline_.status = static_cast<int>(code);
    if (line.size() != outline_.version.size() + 4 + rest.size() || !rest.starts_with(' ')) {
      add_defect(Kind::grammar, "Status-Line", "version, code and reason must be separated by single spaces",
                 line);
    } else if (const std::string_view error = character_error(rest, false); !error.empty()) {
      add_defect(Kind::grammar, "Status-Line", error, line);
    }
  }

  void split_headers() {
    while (!rest_.empty()) {
      std::string_view line = take_line();
      if (line.empty()) {
        outline_.body = rest_;
        return;
      }
      while (rest_.starts_with(' ') || rest_.starts_with('\t')) {
        const std::string_view folded = take_line();
        line = {line.data(), folded.data() + folded.size()};
      }
      if (headers_.size() == Message::kMaxHeaders ||
          outline_.text.size() - rest_.size() > Message::kMaxHeadBytes) {
        outline_.over_limit = true;
        return;
      }
      add_header(line);
    }
    add_defect(Kind::line_ending, "Message-body", "no blank line ends the headers", {});
  }

  void add_header(std::string_view line) {
    std::size_t at = 0;
    while (at < line.size() && is_in(line[at], kToken)) ++at;
    const std::string_view name = line.substr(0, at);
    const HeaderId id = header_id(name);
    const std::string_view known = id == HeaderId::other ? name : header_info(id).name;
    while (at < line.size() && is_space(line[at])) ++at;
    if (name.empty() || at == line.size() || line[at] != ':') {
      add_defect(Kind::grammar, name.empty() ? start_line_name() : known, "a header line is not name: value",
                 line);
      return;
    }
    static_assert(Message::kMaxHeadBytes <= UINT16_MAX + 1);
    const auto narrow = [](auto size) { return static_cast<std::uint16_t>(size); };
    const std::string_view value = trim(line.substr(at + 1));
    const bool has_escapes = id == HeaderId::other || header_info(id).grammar != Grammar::text;
    if (const std::string_view error = character_error(value, has_escapes); !error.empty())
      add_defect(Kind::grammar, known, error, line, value);
    headers_.push_back(
        {line, id, narrow(name.size()), narrow(value.data() - line.data()), narrow(value.size())});
  }

  Outline::Range& range_of(HeaderId id) { return outline_.ranges[static_cast<std::size_t>(id)]; }
  bool has(HeaderId id) const { return outline_.present[static_cast<std::size_t>(id)]; }
  Element first_of(HeaderId id) { return range_of(id).count > 0 ? elements_[range_of(id).first] : Element{}; }

  // The elements of one header must lie together, so its later lines are parsed with its first.
  void parse_elements() {
    std::array<std::uint16_t, static_cast<std::size_t>(HeaderId::count)> lines{};
    for (const Header& header : headers_) ++lines[static_cast<std::size_t>(header.id)];
    for (auto first = headers_.begin(); first != headers_.end(); ++first) {
      Outline::Range& range = range_of(first->id);
      if (first->id == HeaderId::other || has(first->id)) continue;
      outline_.present[static_cast<std::size_t>(first->id)] = true;
      range.first = static_cast<std::uint16_t>(elements_.size());
      std::uint16_t& lines_left = lines[static_cast<std::size_t>(first->id)];
      for (auto header = first; lines_left > 0; ++header) {
        if (header->id != first->id) continue;
        --lines_left;
        const HeaderInfo& info = header_info(header->id);
        if (header == first || info.may_repeat) {
          parse_value(*header, info);
        } else {
          add_defect(Kind::grammar, info.name, "the header may appear only once", header->line);
        }
      }
      range.count = static_cast<std::uint16_t>(elements_.size() - range.first);
    }
  }

  void parse_value(const Header& header, const HeaderInfo& info) {
    std::string_view rest = header.value();
    if (rest.empty() && info.may_be_empty) return;
    while (elements_.size() < Message::kMaxElements) {
      if (info.grammar == Grammar::token && info.is_list && take_bare_token(rest)) continue;
      const std::size_t length = info.is_list ? list_item_length(rest) : rest.size();
      const std::string_view text = trim(rest.substr(0, length));
      if (text.empty()) {
        add_defect(Kind::grammar, info.name, "a value is empty", header.line);
      } else {
        const ParsedElement parsed = parse_or_recall(header.id, text);
        elements_.push_back(parsed.element);
        if (!parsed.error.empty()) {
          add_defect(Kind::grammar, info.name, parsed.error, header.line, parsed.culprit);
        } else if (info.grammar == Grammar::media_type) {
          drop_spaces(elements_.back().value);
        }
      }
      if (length == rest.size()) return;
      rest.remove_prefix(length + 1);
    }
    outline_.over_limit = true;
  }

  // Views point into `derived_`, so it must never move.
  std::string& derived() {
    derived_.reserve(Message::kMaxHeadBytes + kMaxDecodedBytes);
    return derived_;
  }

  // The slash of a media type may have white space around it.
  void drop_spaces(std::string_view& media_type) {
    if (plain_length(media_type, [](auto c) { return c <= ' '; }) == media_type.size()) return;
    const std::size_t start = derived_.size();
    std::ranges::remove_copy_if(media_type, std::back_inserter(derived()),
                                [](char c) { return is_space(c); });
    media_type = std::string_view(derived_).substr(start);
  }

  void decode() {
    const Outline::Range codings = range_of(HeaderId::content_encoding);
    const std::size_t before = derived_.size();
    switch (
        decode_body(std::span(elements_).subspan(codings.first, codings.count), outline_.body, derived())) {
      case Decoding::done:
        return;
      case Decoding::corrupt:
        outline_.body_obstacle = "the body is not in the coding that Content-Encoding names";
        add_defect(Kind::grammar, "Message-body", outline_.body_obstacle,
                   line_of(HeaderId::content_encoding));
        break;
      case Decoding::unknown_coding:
        outline_.body_obstacle = "Content-Encoding names a coding other than gzip and deflate";
        break;
      case Decoding::too_large:
        outline_.body_obstacle = "the decoded body is larger than imslint reads";
        break;
    }
    derived_.resize(before);
  }

  // The short way for the items of lists such as Allow, but for the last.
  bool take_bare_token(std::string_view& list) {
    const char* const end = list.data() + list.size();
    const char* const start = list.starts_with(' ') ? list.data() + 1 : list.data();
    const char* const after = skip_class(start, end, kToken);
    if (after == start || after == end || *after != ',') return false;
    elements_.push_back({{start, after}, {start, after}, {}});
    list = {after + 1, end};
    return true;
  }

  void read_dialog_fields() {
    outline_.call_id = first_of(HeaderId::call_id).text;
    outline_.from_tag = find_param(first_of(HeaderId::from).params, "tag").value_or("");
    outline_.to_tag = find_param(first_of(HeaderId::to).params, "tag").value_or("");
    outline_.branch = find_param(first_of(HeaderId::via).params, "branch").value_or("");
    std::string_view cseq = first_of(HeaderId::cseq).text;
    outline_.cseq = parse_number(take_word(cseq));
    outline_.cseq_method = trim(cseq);
  }

  std::string_view line_of(HeaderId id) const {
    return std::find_if(headers_.begin(), headers_.end(), [&](const Header& h) { return h.id == id; })->line;
  }

  void check_consistency() {
    if (bare_line_) add_defect(Kind::line_ending, start_line_name(), "a line ends without CR", *bare_line_);
    for (const HeaderId id :
         {HeaderId::via, HeaderId::from, HeaderId::to, HeaderId::call_id, HeaderId::cseq}) {
      if (!has(id)) add_defect(Kind::value, header_info(id).name, "every message needs this header", {});
    }
    if (outline_.is_request && has(HeaderId::cseq) && outline_.cseq_method != outline_.method) {
      add_defect(Kind::value, "CSeq", "the method differs from the request's", line_of(HeaderId::cseq));
    }
    check_wildcard();
    const auto length = parse_number(first_of(HeaderId::content_length).text);
    if (length > outline_.body.size()) {
      add_defect(Kind::length, "Content-Length", "the body is shorter", line_of(HeaderId::content_length));
    } else if (length) {
      drop_padding(*length);
    }
  }

  // RFC 3261 10.2.2.
  void check_wildcard() {
    const Outline::Range range = range_of(HeaderId::contact);
    const auto contacts = std::span(elements_).subspan(range.first, range.count);
    if (std::ranges::find(contacts, "*", &Element::text) == contacts.end()) return;
    if (contacts.size() > 1) {
      add_defect(Kind::grammar, "Contact", "the wildcard must be the only value", line_of(HeaderId::contact));
    } else if (outline_.method == "REGISTER" && parse_number(first_of(HeaderId::expires).text) != 0U) {
      add_defect(Kind::value, "Expires", "a wildcard Contact needs Expires: 0", line_of(HeaderId::contact));
    }
  }

  // Blank lines after a body that is whole without them are padding, not a wrong length (RFC 3261 18.3).
  void drop_padding(std::size_t length) {
    const std::string_view declared = outline_.body.substr(0, length);
    const bool blank =
        outline_.body.find_first_not_of(std::string_view("\r\n\0", 3), length) == std::string_view::npos;
    if (blank && (declared.empty() || declared.ends_with('\n'))) outline_.body = declared;
  }

  Outline& outline_;
  std::vector<Header>& headers_;
  std::vector<Element>& elements_;
  std::vector<Defect>& defects_;
  std::string& derived_;
  std::string_view rest_;
  std::optional<std::string_view> bare_line_;
};

}  // namespace

const ParsedMessage& parse_in_place(std::string_view bytes) {
  thread_local ParsedMessage parsed;
  parsed.outline = {.text = bytes};
  parsed.headers.clear();
  parsed.elements.clear();
  parsed.defects.clear();
  parsed.derived.clear();
  Parser(parsed).run();
  return parsed;
}

}  // namespace imslint::sip
