#include "run/part_builder.h"

#include <algorithm>

#include "base/text.h"
#include "report/privacy/sanitizer.h"
#include "run/media_entries.h"

namespace imslint::run {
namespace {

// Beyond this, causes go without their link.
constexpr std::size_t kMaxExplainers = 100'000;

template <class Entry>
Entry unpacked(std::string_view packed) {
  Entry entry;
  const char* bytes = packed.data();
  report::unpack(bytes, entry);
  return entry;
}

bool lists_word(std::string_view words, std::string_view word) {
  while (!words.empty()) {
    if (take_word(words) == word) return true;
  }
  return false;
}

}  // namespace

template <>
void PartBuilder::take<report::DialogEntry>(PartBuilder& self, std::string_view packed) {
  auto& dialogs = self.part_.spool<report::DialogEntry>();
  auto dialog = unpacked<report::DialogEntry>(packed);
  dialog.id = dialogs.size() + 1;
  dialogs.add(dialog);
}

template <>
void PartBuilder::take<LateFindings::Entry>(PartBuilder& self, std::string_view packed) {
  self.late_findings_.add(unpacked<LateFindings::Entry>(packed));
}

template <>
void PartBuilder::take<Explainer>(PartBuilder& self, std::string_view packed) {
  const auto [kinds, finding] = unpacked<Explainer>(packed);
  if (self.explainers_.size() < kMaxExplainers)
    self.explainers_.emplace(finding.frame, std::pair(std::string(kinds), std::string(finding.rule)));
}

void PartBuilder::commit(std::span<Results* const> results) {
  for (Results* list : results) {
    if (!std::ranges::is_sorted(list->pieces_, {}, &Results::Piece::turn))
      std::ranges::stable_sort(list->pieces_, {}, &Results::Piece::turn);
  }
  const auto next_turn = [](const Results* list) {
    return list->taken_ < list->pieces_.size() ? list->pieces_[list->taken_].turn : UINT64_MAX;
  };
  while (true) {
    Results& first = **std::ranges::min_element(results, {}, next_turn);
    if (first.taken_ == first.pieces_.size()) break;
    const Results::Piece& piece = first.pieces_[first.taken_++];
    piece.take(*this, first.bytes_.bytes().substr(piece.start, piece.size));
  }
  for (Results* list : results) {
    list->bytes_.clear();
    list->pieces_.clear();
    list->taken_ = 0;
  }
}

void PartBuilder::finish(const CaptureSummary& summary) {
  const EspCounts& esp = summary.esp;
  const SipCounts& sip = summary.sip;
  report::CaptureEntry entry{.file = summary.file,
                             .frames = summary.frames,
                             .esp = {esp.packets, esp.decrypted, esp.no_key, esp.bad_icv, esp.verified},
                             .sip = {sip.messages, sip.folded, sip.gm, sip.other_legs},
                             .error = summary.error};
  entry.undecoded.assign(summary.undecoded.begin(), summary.undecoded.end());
  for (const Notice& notice : summary.notices)
    entry.notices.push_back({notice.kind, notice.frame, notice.text});
  entry.incomplete.assign(summary.incomplete.begin(), summary.incomplete.end());
  report::Sanitizer sanitizer;
  sanitizer.apply(entry);
  part_.spool<report::CaptureEntry>().add(entry);
  part_.close();
  late_findings_.insert();
  if (!summary.media.empty()) add_media(summary.media, part_.spool<report::CallEntry>());
  if (!explainers_.empty()) link_causes();
}

void PartBuilder::link_causes() {
  report::each_kind_of_attempt([&]<class Entry>(const Entry&) {
    part_.spool<Entry>().rewrite([&](Entry& attempt, report::Spool<Entry>& into) {
      report::CauseEntry& cause = attempt.cause;
      for (const std::uint64_t frame : cause.frames) {
        for (auto [explainer, end] = explainers_.equal_range(frame); explainer != end; ++explainer) {
          const auto& [kinds, rule] = explainer->second;
          if (cause.finding.empty() && lists_word(kinds, cause.kind)) cause.finding = {rule, frame};
        }
      }
      into.add(attempt);
    });
  });
}

}  // namespace imslint::run
