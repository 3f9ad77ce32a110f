#include "logs/text_log.h"

#include <algorithm>
#include <deque>
#include <utility>
#include <vector>

#include "base/text.h"
#include "logs/characters.h"
#include "logs/line_forms.h"
#include "logs/logged_body.h"
#include "logs/margin.h"
#include "logs/rows.h"
#include "logs/surroundings.h"

namespace imslint::logs {
namespace {

constexpr std::size_t kMaxMentions = 16;
constexpr std::uint64_t kMaxLinesOfHead = 40;

// A start line and what the logger put before it.
struct Opening {
  std::string prefix;
  std::string start_line;
  std::uint64_t number = 0;
};

Opening opening_of(const LogLine& line, std::string_view start_line) {
  return {line.text.substr(0, line.start), std::string(trim(start_line)), line.number};
}

// Loggers name a message in a summary line too. That has a prefix, and another one than the message.
bool is_summary_of(const Opening& mention, const Opening& message) {
  if (message.start_line.empty() || trim(mention.prefix).empty()) return false;
  const bool is_alike = Margin{mention.prefix}.width_in(message.prefix) == message.prefix.size();
  return !is_alike && (mention.start_line.starts_with(message.start_line) ||
                       message.start_line.starts_with(mention.start_line));
}

class LogScanner {
 public:
  LogScanner(TextSource source, const std::function<void(const Entry&)>& on_entry)
      : window_(std::move(source)), on_entry_(on_entry) {}

  std::uint64_t run() {
    for (; const LogLine* line = window_.at(0); window_.drop_first()) {
      if (line->is_taken) continue;
      surroundings_.note(std::string_view(line->text).substr(0, line->start));
      if (line->start == kNowhere) {
        watch_for_headers(*line);
        continue;
      }
      gather_rows(window_, rows_);
      rows_.empty() ? add_mention(*line) : read_message(*line);
    }
    settle_mentions({});
    return window_.lines_of_file();
  }

 private:
  void read_message(const LogLine& first) {
    Head head = restore_head(rows_, habits_);
    const bool has_entities = contains(head.text, "&lt;sip:");
    Body body = restore_body(head, std::span(rows_).subspan(head.rows), habits_);
    if (has_entities) decode_entities(head.text);
    Opening opening = opening_of(first, std::string_view(head.text).substr(0, head.text.find('\r')));
    settle_mentions(opening);
    previous_ = std::move(opening);

    Entry entry{surroundings_.take(head.text), std::move(head.text), head.damage};
    entry.text += body.text;
    entry.envelope.frame = first.number;
    entry.envelope.rewritten = body.state != Body::State::exact;
    entry.envelope.body_is_lost = body.state == Body::State::lost;
    on_entry_(entry);

    for (const Row& row : std::span(rows_).first(head.rows + body.rows)) {
      row.line->is_taken = !row.is_shared;
      if (!row.is_shared) continue;
      row.line->text.erase(row.line->start - row.text.size(), row.text.size());
      row.line->start -= row.text.size();
    }
  }

  void add_mention(const LogLine& line) {
    const std::string_view start_line = std::string_view(line.text).substr(line.start);
    // Without the version, it is prose about a request.
    if (!contains(start_line, "SIP/")) return;
    if (mentions_.size() == kMaxMentions) settle_oldest_mention({});
    mentions_.push_back(opening_of(line, start_line));
  }

  void settle_mentions(const Opening& next) {
    while (!mentions_.empty()) settle_oldest_mention(next);
  }

  void settle_oldest_mention(const Opening& next) {
    const Opening& mention = mentions_.front();
    if (!is_summary_of(mention, next) && !is_summary_of(mention, previous_))
      report(Damage::no_headers, mention.number);
    mentions_.pop_front();
  }

  // A Via and a CSeq that no message has taken are those of one whose start line was not recognised.
  void watch_for_headers(const LogLine& line) {
    if (contains(line.text, "SIP/2.0/")) loose_via_ = line.number;
    if (contains(line.text, "CSeq:")) loose_cseq_ = line.number;
    const std::uint64_t first = std::min(loose_via_, loose_cseq_);
    if (first == 0 || line.number > first + kMaxLinesOfHead) return;
    loose_via_ = loose_cseq_ = 0;
    const bool follows_mention = !mentions_.empty() && first <= mentions_.back().number + kMaxLinesOfHead;
    const std::uint64_t number = follows_mention ? mentions_.back().number : first;
    if (follows_mention) mentions_.pop_back();
    settle_mentions({});
    report(follows_mention ? Damage::garbled : Damage::no_start_line, number);
  }

  void report(Damage damage, std::uint64_t number) {
    on_entry_({.envelope = {.frame = number}, .damage = damage});
  }

  LineWindow window_;
  const std::function<void(const Entry&)>& on_entry_;
  std::vector<Row> rows_;
  Habits habits_;
  Surroundings surroundings_;
  std::deque<Opening> mentions_;  // start lines without headers, since the last message
  Opening previous_;
  std::uint64_t loose_via_ = 0;
  std::uint64_t loose_cseq_ = 0;
};

}  // namespace

std::uint64_t read_entries(TextSource source, const std::function<void(const Entry&)>& on_entry) {
  return LogScanner(std::move(source), on_entry).run();
}

}  // namespace imslint::logs
