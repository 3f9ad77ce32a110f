#include "logs/logged_head.h"

#include <algorithm>
#include <array>
#include <utility>

#include "base/text.h"
#include "logs/characters.h"
#include "logs/line_forms.h"
#include "logs/wrapping.h"
#include "sip/message.h"
#include "sip/start_line.h"

namespace imslint::logs {
namespace {

using sip::HeaderId;

// How many other rows may stand between two headers. Content-Length is mostly the last.
constexpr std::size_t kMaxGap = 64;
constexpr std::size_t kMaxGapAfterLength = 8;
constexpr std::size_t kShortestLimit = 480;  // of loggers that cut messages

bool is_near_usual_limit(std::size_t size) {
  constexpr std::size_t kUsualLimits[] = {512, 1000, 1024, 2048, 4000, 4096};
  return std::ranges::any_of(kUsualLimits, [&](std::size_t limit) {
    return size + kMaxGap >= limit && size <= limit + kMaxGap / 4;
  });
}

bool opens_body(std::string_view text) {
  return text == "v=0" || text.starts_with("<?xml") ||
         (text.starts_with("--") && !is_loggers_own(text) && !contains(text, "="));
}

bool shows_omission(std::string_view text) {
  return contains(text, "...") || contains(text, "\u2026") || icontains(text, "snip") ||
         icontains(text, "truncated");
}

bool ends_in_omission(std::string_view header) {
  constexpr std::string_view kMarks[] = {"...", "\u2026", "[...]", "truncated]", "truncated>", "truncated)"};
  return std::ranges::any_of(kMarks, [&](auto mark) { return header.ends_with(mark); });
}

class HeadRestorer {
 public:
  HeadRestorer(std::span<const Row> rows, Habits& habits) : rows_(rows), habits_(habits) {}

  Head run() {
    const std::size_t last = find_last_known_header();
    line_ = rows_[0].text;
    std::size_t next = 1;
    for (; next <= last; ++next) {
      if (!add_row(next, last)) head_.damage = Damage::garbled;
    }
    while (next < rows_.size() && add_trailing_row(next, last)) ++next;
    end_line();
    head_.rows = next;
    // Other lines may stand before the empty one too.
    const auto is_foreign = [&](const Row& row) { return !row.is_blank() && is_loggers_own(row.text); };
    while (next < rows_.size() && next < head_.rows + kMaxGapAfterLength && is_foreign(rows_[next])) ++next;
    const bool has_empty_line = next < rows_.size() && rows_[next].is_blank();
    if (is_clipped(rows_.first(head_.rows)) || !is_closed(has_empty_line)) head_.damage = Damage::cut;
    // The rest of another message, whose start is lost.
    if (call_ids_ > 1 && cseqs_ > 1) head_.damage = Damage::garbled;
    if (has_empty_line) head_.rows = next + 1;
    head_.text += "\r\n";
    if (head_.damage == Damage::none && is_garbled()) head_.damage = Damage::garbled;
    return std::move(head_);
  }

 private:
  std::size_t find_last_known_header() const {
    std::size_t last = 0;
    bool has_length = false;
    for (std::size_t i = 1; i < rows_.size() && i - last <= (has_length ? kMaxGapAfterLength : kMaxGap);
         ++i) {
      const std::string_view text = trim(rows_[i].text);
      if (const HeaderId id = rows_[i].is_shared ? HeaderId::other : known_header(text);
          id != HeaderId::other) {
        last = i;
        has_length |= id == HeaderId::content_length;
      } else if (text.empty()) {
        // Wrapping leaves an empty line where the line end alone did not fit.
        if (has_length || i + 1 == rows_.size() || known_header(rows_[i + 1].text) == HeaderId::other) break;
      } else if (has_length && opens_body(text)) {
        break;
      }
    }
    return last;
  }

  // A compact name or an unknown one may be the chance start of a wrapped line's rest.
  bool starts_header(std::size_t index) const {
    const Row& row = rows_[index];
    const std::string_view name = sip::header_name_of(trim(row.text));
    if (name.size() > 1 && sip::header_id(name) != HeaderId::other) return true;
    if (row.lacks_margin || !is_header(row.text)) return false;
    return row.text.substr(name.size()).starts_with(": ") || habits_.wrap_width == 0 ||
           rows_[previous_].width() != habits_.wrap_width;
  }

  bool add_row(std::size_t index, std::size_t last) {
    const Row& row = rows_[index];
    std::string_view words = row.text;
    if (row.is_blank()) return true;
    if (starts_header(index)) return begin_line(index, trim(row.text).data());
    if (has_control_characters(row.text) || shows_omission(row.text)) return false;
    if (join_wrapped(index, last)) return true;
    // Folding, and a header without its colon, are the sender's.
    const std::string_view word = take_word(words);
    if (!row.lacks_margin && word.size() > 1 && sip::header_id(word) != HeaderId::other)
      return begin_line(index, row.text.data());
    if (!row.lacks_margin && is_space(row.text[0]) && !parse_number(trim(row.text))) {
      line_.append("\r\n").append(row.text);
      previous_ = index;
      return true;
    }
    has_dropped_rows_ = true;
    // It, or the row after it, may have been the rest of the one before.
    if (rows_[previous_].width() == habits_.wrap_width && previous_ != last) return false;
    return is_loggers_own(row.text) || is_header(row.text);
  }

  // After the last header that we know, the logger's own lines may look like headers.
  bool add_trailing_row(std::size_t index, std::size_t last) {
    const Row& row = rows_[index];
    if (row.is_blank() || row.is_shared || opens_body(trim(row.text))) return false;
    const auto after = rows_.subspan(index + 1, std::min(rows_.size() - index - 1, kMaxGapAfterLength));
    const auto other = std::ranges::find_if(after, [](const Row& one) { return !is_header(one.text); });
    const bool is_closed = other != after.end() && other->is_blank();
    if (starts_header(index))
      return (is_closed || contains(sip::header_name_of(row.text), "-")) &&
             begin_line(index, row.text.data());
    if (known_header(line_) == HeaderId::content_length) return false;
    return is_space(row.text[0]) && is_closed ? add_row(index, last) : join_wrapped(index, last);
  }

  bool join_wrapped(std::size_t index, std::size_t last) {
    const Row& row = rows_[index];
    if (previous_ + 1 != index) return false;
    if (!width_) width_ = wrap_width(rows_.first(last + 1), habits_.wrap_width);
    const bool is_full = rows_[previous_].width() == *width_;
    if (is_space(row.text[0]) && !is_full) return false;
    if (is_loggers_own(row.text) && !(is_full && is_left_open(line_) && !contains(row.text, ": ")))
      return false;
    if (!join_rows(line_, rows_[previous_], row, *width_)) return false;
    if (is_full) habits_.wrap_width = *width_;
    is_wrapped_ = true;
    previous_ = index;
    return true;
  }

  bool begin_line(std::size_t index, const char* begin) {
    end_line();
    const std::string_view text = rows_[index].text;
    line_ = text.substr(static_cast<std::size_t>(begin - text.data()));
    previous_ = index;
    return true;
  }

  void end_line() {
    straighten_quotes(line_);
    if (line_.ends_with("^M")) line_.resize(line_.size() - 2);  // wrapping had parted the two
    const std::string_view header = trim(line_);
    if (!head_.text.empty() && ends_in_omission(header)) head_.damage = Damage::cut;
    head_.text.append(header).append("\r\n");
    last_id_ = known_header(header);
    const std::string_view value = trim(header.substr(header.find(':') + 1));
    call_ids_ += last_id_ == HeaderId::call_id ? 1 : 0;
    cseqs_ += last_id_ == HeaderId::cseq ? 1 : 0;
    if (last_id_ == HeaderId::content_type) head_.type = value;
    if (last_id_ != HeaderId::content_length) return;
    has_length_ = !value.empty();
    head_.length = parse_number(value);
  }

  // Joining lines is guesswork, and escapes that are left over show a record that was itself broken.
  bool is_garbled() const {
    if (contains(head_.text, R"(\r\n)") || contains(head_.text, "#015#012")) return true;
    const bool is_plain = has_length_ && std::ranges::none_of(rows_.first(head_.rows), &Row::lacks_margin);
    if (is_plain && !is_wrapped_ && !has_dropped_rows_) return false;
    const sip::MessagePtr message = sip::Message::parse(head_.text);
    const auto lacks = [&](HeaderId id) { return !message->has(id); };
    const auto is_grammar = [](const sip::Defect& defect) {
      return defect.kind == sip::Defect::Kind::grammar;
    };
    return std::ranges::any_of(std::array{HeaderId::via, HeaderId::from, HeaderId::to, HeaderId::call_id},
                               lacks) ||
           (is_wrapped_ && std::ranges::any_of(message->defects(), is_grammar));
  }

  // Whether each line was cut off at some width. Two whole headers may well have one length.
  bool is_clipped(std::span<const Row> rows) {
    if (std::ranges::any_of(rows, [](const Row& row) { return row.line->is_cut; })) return true;
    if (is_wrapped_ || habits_.wrap_width > 0) return false;
    const auto size = [](const Row& row) { return row.is_blank() ? 0 : trim(row.line->text).size(); };
    const std::size_t widest = size(*std::ranges::max_element(rows, {}, size));
    std::size_t names = 0;
    std::string_view name;
    bool is_open = false;
    for (const Row& row : rows) {
      if (size(row) != widest) continue;
      names += std::exchange(name, sip::header_name_of(row.text)) != sip::header_name_of(row.text) ? 1 : 0;
      is_open |= is_left_open(row.text);
    }
    if (names + (is_open ? 1 : 0) + (is_usual_width(widest) ? 1 : 0) >= 3 &&
        (is_open || widest >= kNarrowestClip))
      habits_.clip_width = widest;
    return widest == habits_.clip_width;
  }

  // Whether the headers end where the sender ended them (RFC 3261 7).
  bool is_closed(bool has_empty_line) {
    const std::size_t size = head_.text.size();
    if (!has_length_) {
      // The empty line may be the one that the logger puts after each entry.
      const bool may_be_cut =
          size >= kShortestLimit && (size + kMaxGap >= habits_.longest_whole || is_near_usual_limit(size));
      const bool lacks_its_return =
          rows_[0].line->ending == "\r\n" && rows_[previous_].line->ending != "\r\n";
      const bool goes_on = std::ranges::any_of(rows_.subspan(head_.rows), [](const Row& row) {
        return known_header(row.text) == HeaderId::content_length;
      });
      return has_empty_line && !may_be_cut && !lacks_its_return && !goes_on && !trim(line_).ends_with(':') &&
             cseqs_ > 0 && !is_left_open(line_);
    }
    const bool body_follows = head_.rows < rows_.size() && opens_body(trim(rows_[head_.rows].text));
    const bool ends_as_usual = last_id_ == HeaderId::content_length;
    if (!has_empty_line && !body_follows && !ends_as_usual)
      return habits_.drops_empty_lines && !is_left_open(line_) && !rows_[previous_].line->ending.empty();
    if (!rows_[previous_].line->ending.empty()) habits_.drops_empty_lines = !has_empty_line;
    habits_.longest_whole = std::max(habits_.longest_whole, size);
    return true;
  }

  static constexpr std::size_t kNarrowestClip = 79;

  std::span<const Row> rows_;
  Habits& habits_;
  Head head_;
  std::string line_;          // the header in hand
  std::size_t previous_ = 0;  // its last row
  std::optional<std::size_t> width_;
  HeaderId last_id_ = HeaderId::other;
  int call_ids_ = 0;
  int cseqs_ = 0;
  bool has_length_ = false;
  bool is_wrapped_ = false;
  bool has_dropped_rows_ = false;
};

}  // namespace

Head restore_head(std::span<const Row> rows, Habits& habits) {
  return HeadRestorer(rows, habits).run();
}

}  // namespace imslint::logs
