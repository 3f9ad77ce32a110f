#include "logs/logged_body.h"

#include <algorithm>
#include <optional>
#include <vector>

#include "base/text.h"
#include "body/sdp_syntax.h"
#include "body/xml.h"
#include "logs/characters.h"
#include "logs/line_forms.h"
#include "logs/log_time.h"
#include "logs/wrapping.h"
#include "sip/params.h"

namespace imslint::logs {
namespace {

enum class Form : std::uint8_t { sdp, xml, multipart, binary, text };

bool is_sdp_line(std::string_view text) {
  return text.size() >= 2 && is_alpha(text[0]) && text[1] == '=';
}

// By the content first, as a wrong Content-Type is the sender's fault and must reach the rules.
Form form_of(std::string_view type, std::string_view first_line) {
  type = trim(type.substr(0, type.find(';')));
  if (first_line.starts_with("v=") || (iequals(type, "application/sdp") && !first_line.starts_with("--")))
    return Form::sdp;
  if (first_line.starts_with("<?xml") || type.ends_with("xml")) return Form::xml;
  if (istarts_with(type, "multipart/")) return Form::multipart;
  return icontains(type, "sms") || icontains(type, "octet-stream") || icontains(type, "isup") ? Form::binary
                                                                                              : Form::text;
}

std::string_view root_name(std::string_view xml) {
  for (std::size_t at = xml.find('<'); at != kNowhere && at + 1 < xml.size(); at = xml.find('<', at + 1)) {
    if (is_alpha(xml[at + 1])) return xml.substr(at + 1, xml.find_first_of(" \t\r\n/>", at) - at - 1);
  }
  return {};
}

// Where the root element ends, or kNowhere.
std::size_t end_of_xml(std::string_view xml) {
  const std::string_view root = root_name(xml);
  if (root.empty()) return kNowhere;
  const std::size_t first_end = xml.find('>', static_cast<std::size_t>(root.data() - xml.data()));
  if (first_end != kNowhere && xml[first_end - 1] == '/') return first_end + 1;
  const std::string end_tag = "</" + std::string(root.substr(0, 256)) + ">";
  const std::size_t at = xml.find(end_tag);
  return at == kNowhere ? at : at + end_tag.size();
}

// Each way to read the rows is held against Content-Length, which proves the right one.
class BodyRestorer {
 public:
  BodyRestorer(const Head& head, std::span<const Row> rows, const Habits& habits)
      : head_(head), rows_(rows), habits_(habits), form_(form_of(head.type, trim(rows[0].text))) {
    const std::string_view type = head.type;
    const auto boundary = sip::find_param(type.substr(std::min(type.find(';'), type.size())), "boundary");
    delimiter_.append(boundary.value_or(""));
  }

  std::optional<Body> run() {
    if (form_ == Form::binary) return as_bytes();
    if (!opens_as_its_form()) return std::nullopt;
    for (const std::string_view ending : {"\r\n", "\n", ""}) {
      if (auto body = as_declared(ending); body && !is_misread(*body)) return body;
    }
    if (form_ == Form::text) return std::nullopt;
    std::optional<Body> edited;
    for (const Joining joining : {Joining::none, Joining::strays, Joining::all}) {
      std::optional<Body> body = by_form(joining);
      if (body && fit_length(body->text) && !is_misread(*body)) return body;
      if (joining == Joining::none && body && is_whole(*body)) edited = std::move(body);
    }
    if (edited && head_.length) edited->state = Body::State::edited;
    return edited;
  }

 private:
  // Which rows after one of full width are taken for its rest.
  enum class Joining : std::uint8_t { none, strays, all };

  // A length may fit by chance, so a malformed body is believed only if all its rows are plainly its own.
  bool is_misread(const Body& body) const {
    const auto is_doubtful = [&](const Row& row) {
      return row.is_blank() || (!continues(row.text) && is_loggers_own(row.text)) ||
             (habits_.wrap_width > 0 && row.width() + row.line->shown_ending + 1 >= habits_.wrap_width);
    };
    if (std::ranges::none_of(rows_.first(body.rows), is_doubtful)) return false;
    return form_ == Form::sdp ? !body::sdp_error(body.text).empty()
                              : form_ == Form::xml && !body::XmlDocument(body.text).error().empty();
  }

  bool opens_as_its_form() const {
    const std::string_view first = trim(rows_[0].text);
    return form_ == Form::text
               ? !first.empty() && !find_log_time(first, kNoTime)
               : form_ == Form::multipart || continues(rows_[0].text) || is_loggers_own(first);
  }

  bool continues(std::string_view text) const {
    if (form_ == Form::sdp) return is_sdp_line(text);
    if (form_ == Form::xml) return trim(text).starts_with('<');
    return form_ == Form::multipart && (text.starts_with(delimiter_) || is_sdp_line(text) ||
                                        trim(text).starts_with('<') || istarts_with(text, "Content-"));
  }

  // The rows as they stand, if the length ends with one of them. Without `ending`, each keeps its own.
  std::optional<Body> as_declared(std::string_view ending) const {
    if (!head_.length) return std::nullopt;
    Body body;
    while (body.text.size() < *head_.length && body.rows < rows_.size() && !rows_[body.rows].line->is_cut) {
      const Row& row = rows_[body.rows++];
      body.text += row.text;
      if (body.text.size() > *head_.length) return std::nullopt;
      if (!row.is_shared) body.text += ending.empty() ? row.line->ending : ending;
    }
    if (body.text.size() < *head_.length || body.rows == 0) return std::nullopt;
    body.text.resize(*head_.length);
    if (form_ == Form::binary || form_ == Form::text) return body;
    const std::string_view content = trim(body.text);
    const bool goes_on =
        body.rows < rows_.size() && !rows_[body.rows].is_shared && continues(rows_[body.rows].text);
    const bool ends_well = form_ == Form::xml   ? content.ends_with('>')
                           : form_ == Form::sdp ? is_sdp_line(content.substr(content.rfind('\n') + 1))
                                                : contains(content, delimiter_) && content.ends_with("--");
    // Half of a CRLF shows that the length fits by chance.
    return ends_well && !goes_on && !body.text.ends_with('\r') ? std::optional(std::move(body))
                                                               : std::nullopt;
  }

  // Loggers show what they cannot print as dots or the like.
  std::optional<Body> as_bytes() const {
    std::optional<Body> body = as_declared("");
    const bool is_raw = body && has_control_characters(body->text) && !contains(body->text, "\uFFFD") &&
                        !body->text.starts_with('.') && !body->text.starts_with(' ');
    return is_raw ? body : std::nullopt;
  }

  std::optional<Body> by_form(Joining joining) const {
    const std::size_t length = head_.length.value_or(0);
    const std::size_t width =
        joining == Joining::none ? 0 : wrap_width(rows_within(length), habits_.wrap_width);
    Body body;
    std::string line;
    const Row* previous = nullptr;
    for (const Row& row : rows_) {
      if (row.line->is_cut) return std::nullopt;
      const bool is_own = continues(row.text);
      const bool may_join = previous != nullptr && joining != Joining::none && !row.is_blank() &&
                            body.text.size() + line.size() < length &&
                            (!is_own || (joining == Joining::all && previous->width() == width));
      const bool has_time = !is_own && find_log_time(row.text, kNoTime) && !contains(row.text, "<");
      if (has_time || !may_join || !join_rows(line, *previous, row, width)) {
        if (has_time || (!is_own && is_loggers_own(row.text) && !is_space(row.text[0]))) continue;
        if (!is_own && form_ == Form::sdp) break;
        if (previous != nullptr) add_line(body.text, line, row.text);
        line = row.text;
      }
      previous = &row;
      body.rows = static_cast<std::size_t>(previous - rows_.data()) + 1;
      if (form_ == Form::multipart && line.starts_with(delimiter_ + "--")) break;
    }
    if (previous == nullptr) return std::nullopt;
    add_line(body.text, line, {});
    return form_ == Form::xml ? up_to_end_of_root(std::move(body)) : body;
  }

  std::span<const Row> rows_within(std::size_t length) const {
    std::size_t count = 0;
    for (std::size_t size = 0; count < rows_.size() && size + rows_[count].text.size() <= length; ++count)
      size += rows_[count].text.size() + 1;
    return rows_.first(count);
  }

  // Puts back the empty lines of a multipart body: after the headers of a part, and after its last line.
  void add_line(std::string& text, std::string_view line, std::string_view next) const {
    text.append(line.substr(0, line.find_last_not_of(" \t") + 1)).append("\r\n");
    if (form_ != Form::multipart || !habits_.drops_empty_lines) return;
    if (istarts_with(line, "Content-") ? !is_header(next) : is_sdp_line(line) && next.starts_with(delimiter_))
      text += "\r\n";
  }

  // The rows after it are left for what they may say of the next message.
  std::optional<Body> up_to_end_of_root(Body body) const {
    const std::size_t end = end_of_xml(body.text);
    if (end == kNowhere) return std::nullopt;
    body.text.resize(end);
    const auto rows = rows_.first(body.rows);
    const std::string_view end_tag = std::string_view(body.text).substr(body.text.rfind('<')).substr(0, 256);
    const auto last = std::ranges::find_if(rows, [&](const Row& row) { return contains(row.text, end_tag); });
    body.rows = last == rows.end() ? 0 : static_cast<std::size_t>(last - rows.begin()) + 1;
    body.text += "\r\n";
    return body;
  }

  // The last line end may be the logger's, and the sender's lines may have ended with LF.
  bool fit_length(std::string& text) const {
    std::string bare = text;
    std::erase(bare, '\r');
    for (std::string* candidate : {&text, &bare}) {
      const std::size_t ending = candidate == &text ? 2 : 1;
      const bool may_lack_ending = form_ != Form::sdp || candidate == &text;
      if (candidate->size() != head_.length &&
          (!may_lack_ending || candidate->size() - ending != head_.length))
        continue;
      text = candidate->substr(0, *head_.length);
      return true;
    }
    return false;
  }

  // People edit names and addresses. But only XML shows by itself that nothing is missing.
  bool is_whole(const Body& body) const {
    const auto rows = rows_.first(body.rows);
    const auto is_stray = [&](const Row& row) {
      return !continues(row.text) && !row.is_blank() && (!is_space(row.text[0]) || contains(row.text, "..."));
    };
    if (habits_.wrap_width > 0 &&
        std::ranges::any_of(rows, [&](const Row& row) { return row.width() == habits_.wrap_width; }))
      return false;
    if (form_ == Form::xml) return body.rows > 0 && std::ranges::none_of(rows, is_stray);
    return body.text.size() >= head_.length.value_or(0) && std::ranges::none_of(rows, is_stray);
  }

  const Head& head_;
  std::span<const Row> rows_;
  const Habits& habits_;
  Form form_;
  std::string delimiter_ = "--";
};

}  // namespace

Body restore_body(const Head& head, std::span<const Row> rows, const Habits& habits) {
  const bool is_due = head.length ? *head.length > 0 : !head.type.empty();
  std::size_t skipped = 0;
  // No SDP or XML starts with an empty line, so those are the logger's.
  while (skipped < rows.size() && rows[skipped].is_blank()) ++skipped;
  const std::string_view first = skipped < rows.size() ? rows[skipped].text : "";
  const bool shows_form = first.starts_with("v=") || first.starts_with("<?xml");
  if (!is_due && (head.type.empty() || !shows_form)) return {};
  if (!shows_form) skipped = 0;
  std::optional<Body> body =
      rows.empty() ? std::nullopt : BodyRestorer(head, rows.subspan(skipped), habits).run();
  if (!body) return {.state = Body::State::lost};
  body->rows += skipped;
  return std::move(*body);
}

}  // namespace imslint::logs
