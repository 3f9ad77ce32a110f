#include "sip/message.h"

#include <algorithm>

#include "base/text.h"
#include "sip/char_class.h"
#include "sip/element.h"
#include "sip/params.h"
#include "sip/uri.h"

namespace imslint::sip {

class Parser {
 public:
  explicit Parser(Message& message) : m_(message), rest_(message.text_) {}

  void run() {
    while (rest_.starts_with('\r') || rest_.starts_with('\n')) rest_.remove_prefix(1);
    parse_start_line(take_line());
    split_headers();
    parse_elements();
    read_dialog_fields();
    if (!m_.over_limit_) check_consistency();
  }

 private:
  using Kind = Defect::Kind;

  std::string_view start_line_name() const { return m_.is_request_ ? "Request-Line" : "Status-Line"; }

  void add_defect(Kind kind, std::string_view header, std::string_view cause, std::string_view line,
                  std::string_view culprit = {}) {
    constexpr std::size_t kMaxDefects = 50;
    if (m_.defects_.size() < kMaxDefects) m_.defects_.push_back({kind, header, cause, line, culprit});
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
    m_.start_line_ = line;
    m_.is_request_ = !istarts_with(trim(line), "SIP/");
    if (m_.is_request_) {
      parse_request_line(line);
    } else {
      parse_status_line(line);
    }
    if (!iequals(m_.version_, "SIP/2.0"))
      add_defect(Kind::value, start_line_name(), "the version is not SIP/2.0", line);
  }

  void parse_request_line(std::string_view line) {
    std::string_view rest = trim(line);
    m_.method_ = take_word(rest);
    const std::size_t last_space = std::min(rest.find_last_of(" \t"), rest.size());
    m_.version_ = trim(rest.substr(last_space));
    m_.request_uri_ = trim(rest.substr(0, last_space));
    const auto defect = [&](std::string_view cause, std::string_view culprit = {}) {
      add_defect(Kind::grammar, "Request-Line", cause, line, culprit);
    };
    if (line.size() != m_.method_.size() + m_.request_uri_.size() + m_.version_.size() + 2 ||
        line.find('\t') != std::string_view::npos) {
      defect("method, URI and version must be separated by single spaces");
    } else if (!is_token(m_.method_)) {
      defect("the method is no token");
    } else if (!is_valid_uri(m_.request_uri_)) {
      defect("the URI is not valid", m_.request_uri_);
    } else if (m_.request_uri_.find('?') != std::string_view::npos &&
               !split_uri(m_.request_uri_)->headers.empty()) {
      defect("a Request-URI may not carry headers");
    }
  }

  void parse_status_line(std::string_view line) {
    std::string_view rest = line;
    m_.version_ = take_word(rest);
    m_.status_text_ = take_word(rest);
    m_.reason_ = trim(rest);
    const std::uint64_t code = parse_number(m_.status_text_).value_or(0);
    if (m_.status_text_.size() != 3 || code < 100 || code > 699) {
      add_defect(Kind::grammar, "Status-Line", "the status code is not 100 to 699", line);
      return;
    }
    m_.status_ = static_cast<int>(code);
    if (line.size() != m_.version_.size() + 4 + rest.size() || !rest.starts_with(' ')) {
      add_defect(Kind::grammar, "Status-Line", "version, code and reason must be separated by single spaces",
                 line);
    }
  }

  void split_headers() {
    m_.headers_.reserve(24);
    while (!rest_.empty()) {
      std::string_view line = take_line();
      if (line.empty()) {
        m_.body_ = rest_;
        return;
      }
      while (rest_.starts_with(' ') || rest_.starts_with('\t')) {
        const std::string_view folded = take_line();
        line = {line.data(), folded.data() + folded.size()};
      }
      if (m_.headers_.size() == Message::kMaxHeaders ||
          m_.text_.size() - rest_.size() > Message::kMaxHeadBytes) {
        m_.over_limit_ = true;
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
    while (at < line.size() && is_space(line[at])) ++at;
    if (name.empty() || at == line.size() || line[at] != ':') {
      const std::string_view known = id == HeaderId::other ? name : header_info(id).name;
      add_defect(Kind::grammar, name.empty() ? start_line_name() : known, "a header line is not name: value",
                 line);
      return;
    }
    m_.headers_.push_back({id, name, trim(line.substr(at + 1)), line});
  }

  Message::Range& range_of(HeaderId id) { return m_.ranges_[static_cast<std::size_t>(id)]; }

  // The elements of one header must lie together, so its later lines are parsed with its first.
  void parse_elements() {
    std::array<std::uint16_t, static_cast<std::size_t>(HeaderId::count)> lines{};
    for (const Header& header : m_.headers_) ++lines[static_cast<std::size_t>(header.id)];
    m_.elements_.reserve(m_.headers_.size() + 16);
    for (auto first = m_.headers_.begin(); first != m_.headers_.end(); ++first) {
      Message::Range& range = range_of(first->id);
      if (first->id == HeaderId::other || range.present) continue;
      range = {static_cast<std::uint16_t>(m_.elements_.size()), 0, true};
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
      range.count = static_cast<std::uint16_t>(m_.elements_.size() - range.first);
    }
  }

  void parse_value(const Header& header, const HeaderInfo& info) {
    std::string_view rest = header.value;
    if (rest.empty() && info.may_be_empty) return;
    while (m_.elements_.size() < Message::kMaxElements) {
      if (info.grammar == Grammar::token && info.is_list && take_bare_token(rest)) continue;
      const std::size_t length = info.is_list ? list_item_length(rest) : rest.size();
      const std::string_view text = trim(rest.substr(0, length));
      if (text.empty()) {
        add_defect(Kind::grammar, info.name, "a value is empty", header.line);
      } else {
        const ParsedElement parsed = parse_element(header.id, text);
        m_.elements_.push_back(parsed.element);
        if (!parsed.error.empty())
          add_defect(Kind::grammar, info.name, parsed.error, header.line, parsed.culprit);
      }
      if (length == rest.size()) return;
      rest.remove_prefix(length + 1);
    }
    m_.over_limit_ = true;
  }

  // The short way for the items of lists such as Allow, but for the last.
  bool take_bare_token(std::string_view& list) {
    const char* const end = list.data() + list.size();
    const char* const start = list.starts_with(' ') ? list.data() + 1 : list.data();
    const char* const after = skip_class(start, end, kToken);
    if (after == start || after == end || *after != ',') return false;
    m_.elements_.push_back({{start, after}, {start, after}, {}});
    list = {after + 1, end};
    return true;
  }

  void read_dialog_fields() {
    m_.from_tag_ = find_param(m_.first(HeaderId::from).params, "tag").value_or("");
    m_.to_tag_ = find_param(m_.first(HeaderId::to).params, "tag").value_or("");
    m_.branch_ = find_param(m_.first(HeaderId::via).params, "branch").value_or("");
    std::string_view cseq = m_.first(HeaderId::cseq).text;
    m_.cseq_ = parse_number(take_word(cseq));
    m_.cseq_method_ = trim(cseq);
  }

  std::string_view line_of(HeaderId id) const {
    return std::find_if(m_.headers_.begin(), m_.headers_.end(), [&](const Header& h) { return h.id == id; })
        ->line;
  }

  void check_consistency() {
    if (bare_line_) add_defect(Kind::line_ending, start_line_name(), "a line ends without CR", *bare_line_);
    for (const HeaderId id :
         {HeaderId::via, HeaderId::from, HeaderId::to, HeaderId::call_id, HeaderId::cseq}) {
      if (!m_.has(id)) add_defect(Kind::value, header_info(id).name, "every message needs this header", {});
    }
    if (m_.is_request_ && m_.has(HeaderId::cseq) && m_.cseq_method_ != m_.method_) {
      add_defect(Kind::value, "CSeq", "the method differs from the request's", line_of(HeaderId::cseq));
    }
    const auto length = parse_number(m_.first(HeaderId::content_length).text);
    if (length > m_.body_.size()) {
      add_defect(Kind::length, "Content-Length", "the body is shorter", line_of(HeaderId::content_length));
    } else if (length) {
      drop_padding(*length);
    }
  }

  // Blank lines after a body that is whole without them are padding, not a wrong length (RFC 3261 18.3).
  void drop_padding(std::size_t length) {
    const std::string_view declared = m_.body_.substr(0, length);
    const bool blank =
        m_.body_.find_first_not_of(std::string_view("\r\n\0", 3), length) == std::string_view::npos;
    if (blank && (declared.empty() || declared.ends_with('\n'))) m_.body_ = declared;
  }

  Message& m_;
  std::string_view rest_;
  std::optional<std::string_view> bare_line_;
};

Message::Message(std::string_view bytes) : text_(bytes) {
  Parser(*this).run();
}

bool Message::lists(HeaderId id, std::string_view token) const {
  const auto all = elements(id);
  return std::any_of(all.begin(), all.end(),
                     [&](const Element& element) { return iequals(element.value, token); });
}

}  // namespace imslint::sip
