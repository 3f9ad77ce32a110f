#include "run/late_findings.h"

#include <algorithm>
#include <deque>
#include <optional>
#include <set>

namespace imslint::run {
namespace {

// Reads sorted runs as one.
class RunMerger {
 public:
  explicit RunMerger(const std::vector<report::Spool<LateFindings::Entry>>& runs) {
    for (const auto& run : runs) {
      heads_.emplace_back(run);
      advance(heads_.size() - 1);
    }
  }

  // The views of an entry last until the next call.
  LateFindings::Entry* next_for(std::uint64_t message) {
    if (taken_) advance(*std::exchange(taken_, std::nullopt));
    if (order_.empty() || order_.begin()->first > message) return nullptr;
    taken_ = order_.extract(order_.begin()).value().second;
    return &heads_[*taken_].entry;
  }

 private:
  struct Head {
    explicit Head(const report::Spool<LateFindings::Entry>& run) : reader(run) {}

    report::Spool<LateFindings::Entry>::Reader reader;
    LateFindings::Entry entry;
  };

  void advance(std::size_t run) {
    Head& head = heads_[run];
    if (head.reader.next(head.entry)) order_.emplace(head.entry.finding.message, run);
    head.reader.release();
  }

  std::deque<Head> heads_;
  std::set<std::pair<std::uint64_t, std::size_t>> order_;  // each run by its next message
  std::optional<std::size_t> taken_;
};

}  // namespace

void LateFindings::add(const Entry& entry) {
  if (entry.proves_absence)
    frames_left_unanswered_.insert(entry.finding.evidence.begin(), entry.finding.evidence.end());
  report::Packer packed;
  report::pack(packed, entry);
  open_bytes_ += open_run_.emplace(entry.finding.message, packed.bytes())->second.size();
  if (open_bytes_ >= bytes_per_run_) close_run();
}

void LateFindings::close_run() {
  report::Spool<Entry>& run = runs_.emplace_back(part_.spool<report::FindingEntry>().store());
  Entry entry;
  for (const auto& [message, packed] : open_run_) {
    const char* bytes = packed.data();
    report::unpack(bytes, entry);
    run.add(entry);
  }
  run.close();
  open_run_.clear();
  open_bytes_ = 0;
}

// Rebuilding the findings beside their messages keeps them in order.
void LateFindings::insert() {
  if (!open_run_.empty()) close_run();
  if (runs_.empty()) return;
  report::Spool<report::FindingEntry>& findings = part_.spool<report::FindingEntry>();
  const report::Spool<report::FindingEntry> early = findings.take();
  report::Spool<report::FindingEntry>::Reader reader(early);
  report::FindingEntry finding;
  bool more = reader.next(finding);
  RunMerger merger(runs_);
  std::string text;
  part_.spool<report::MessageEntry>().rewrite(
      [&](report::MessageEntry& message, report::Spool<report::MessageEntry>& into) {
        for (; more && finding.message == message.id; more = reader.next(finding)) findings.add(finding);
        reader.release();
        while (Entry* late = merger.next_for(message.id)) {
          if (late->yields_to_procedure && frames_left_unanswered_.contains(late->finding.frame)) continue;
          if (late->finding.table.empty()) late->finding.table = message.table;
          if (message.text.empty()) message.text = text.assign(late->text);
          message.verdict = std::max(message.verdict, late->finding.verdict);
          findings.add(late->finding);
        }
        into.add(message);
      });
  findings.close();
}

}  // namespace imslint::run
