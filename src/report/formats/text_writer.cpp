#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "base/text.h"
#include "report/formats/labels.h"
#include "report/formats/text_finding.h"
#include "report/formats/text_page.h"
#include "report/formats/text_summary.h"
#include "report/formats/writers.h"
#include "report/privacy/printable.h"

namespace imslint::report {
namespace {

constexpr std::size_t kDetailColumn = 9;
constexpr std::size_t kListedUes = 8;

// The parts of the text report that go message by message.
class Listing {
 public:
  Listing(const Report& report, TextStyle style, TextPage& page)
      : style_(style),
        mildest_(style.all_findings ? Verdict::inconclusive : Verdict::warn),
        problems_(report, mildest_),
        page_(page) {
    ues_.resize(report.count<CaptureEntry>());
    report.each<UeEntry>([&](const UeEntry& ue) {
      ListedUe& listed = ues_[ue.capture].emplace_back(ListedUe{std::string(ue.address)});
      if (!ue.identities.empty()) listed.description += "  " + shorten(ue.identities.front(), 72);
      if (!ue.model.empty()) listed.description += "  " + shorten(ue.model, 60);
      listed.assumptions = assumption_labels(ue);
    });
  }

  void capture(std::uint64_t index, const CaptureEntry& capture) {
    if (index > 0) page_.end_line();
    page_.put({capture.file, Ink::bold}).put("  ");
    if (!capture.error.empty()) page_.put({"not read  ", Ink::red});
    const std::string figures = capture_figures(capture);
    if (!page_.has_room_for(figures)) {
      page_.end_line();
      page_.tab(2);
    }
    page_.wrap({figures, Ink::dim}).end_line();
    // All that follows is in doubt if this is no IMS.
    const auto comes_first = [](const NoticeEntry& notice) {
      return notice.kind == "not-ims" && notice.frame == 0;
    };
    for (const NoticeEntry& notice : capture.notices) {
      if (comes_first(notice)) note(notice);
    }
    capture_ues_ = &ues_[index];
    ue_numbers_.clear();
    for (const ListedUe& ue : *capture_ues_) ue_numbers_.emplace(ue.address, ue_numbers_.size());
    for (std::size_t ue = 0; ue < std::min(capture_ues_->size(), kListedUes); ++ue) introduce(ue);
    if (capture_ues_->size() > kListedUes)
      page_.tab(2).put("and " + counted(capture_ues_->size() - kListedUes, "more UE")).end_line();
    for (const auto& [reason, count] : capture.undecoded)
      page_.tab(2)
          .wrap({fmt::format("{} not decoded: {}", counted(count, "frame"), reason), Ink::dim})
          .end_line();
    for (const NoticeEntry& notice : capture.notices) {
      if (!comes_first(notice)) note(notice);
    }
    has_header_ = false;
  }

  void message(const MessageEntry& message, std::span<const FindingEntry> findings) {
    FindingCounts counts;
    for (const FindingEntry& finding : findings) counts.add(finding);
    const auto is_shown = [&](const FindingEntry& finding) {
      return finding.verdict >= mildest_ && problems_.of(finding).first_message == message.id;
    };
    const bool has_details = std::ranges::any_of(findings, is_shown);
    if (style_.brief && !has_details) return;
    if (!std::exchange(has_header_, true)) header();
    message_line(message, counts);
    for (const FindingEntry& finding : findings) {
      if (finding.verdict >= mildest_) details(finding, is_shown(finding));
    }
    for (const std::string_view rule : message.passed)
      page_.tab(kDetailColumn).put({"pass ", Ink::green}).put({rule, Ink::dim}).end_line();
    if (has_details) page_.end_line();
  }

  void procedure(const ProcedureEntry& procedure, std::string_view file, bool is_named) {
    const std::string_view verdict = rules::verdict_name(procedure.verdict);
    page_.end_line();
    page_.put({fmt::format("Procedure {}  ", procedure.id), Ink::bold}).put({verdict, ink_of(verdict)});
    page_.put({fmt::format("  {}UE {}, Call-ID {}", ues_.size() > 1 ? fmt::format("{}, ", file) : "",
                           std::string_view(procedure.ue), shorten(procedure.call_id, 80)),
               Ink::dim});
    page_.end_line();
    if ((style_.brief || !is_named) && procedure.verdict == Verdict::pass) return;
    std::vector<TextPage::Row> rows{{">step", "message", ">frame", "verdict"}};
    for (const StepEntry& step : procedure.steps) {
      rows.push_back({step.step,
                      step.name,
                      step.frame != 0 ? std::to_string(step.frame) : "-",
                      {step.verdict, ink_of(step.verdict)}});
    }
    page_.table(rows);
  }

 private:
  struct ListedUe {
    std::string address, description;
    std::vector<std::string> assumptions;
    bool is_introduced = false;
  };

  // Addresses are too long for each line.
  std::string ue_label(std::size_t number) const {
    return capture_ues_->size() > 1 ? fmt::format("UE{}", number + 1) : "UE";
  }

  void introduce(std::size_t number) {
    ListedUe& ue = (*capture_ues_)[number];
    if (std::exchange(ue.is_introduced, true)) return;
    page_.tab(2).put(ue_label(number) + " ").wrap(ue.address + ue.description).end_line();
    for (const std::string& line : ue.assumptions) page_.tab(5).wrap({line, Ink::dim}).end_line();
  }

  void note(const NoticeEntry& notice) {
    const std::string place = notice.frame != 0 ? fmt::format("frame {}: ", notice.frame) : "";
    page_.tab(2).put({"note ", Ink::blue});
    page_.wrap(fmt::format("{}{} [{}]", place, std::string_view(notice.text), notice.kind)).end_line();
  }

  static std::string capture_figures(const CaptureEntry& capture) {
    std::string text =
        fmt::format("{}, {}", counted(capture.frames, "frame"), counted(capture.sip.gm, "Gm message"));
    if (capture.sip.folded > 0) text += fmt::format(", {} folded", counted(capture.sip.folded, "repeat"));
    if (capture.sip.other_legs > 0) text += fmt::format(", {} on other legs", capture.sip.other_legs);
    if (capture.esp.packets > 0)
      text +=
          fmt::format(", {} of {} read", capture.esp.decrypted, counted(capture.esp.packets, "ESP packet"));
    return text;
  }

  std::size_t label_column() const {
    return kDetailColumn + 13 + ue_label(capture_ues_->size() - 1).size() + 4;
  }
  std::size_t table_column() const { return label_column() + 28; }
  std::size_t verdict_column() const { return table_column() + 11; }
  std::size_t conditions_column() const { return verdict_column() + 13; }

  void header() {
    page_.end_line();
    page_.tab(2).put({"frame  time (UTC)", Ink::dim}).tab(label_column()).put({"message", Ink::dim});
    page_.tab(table_column()).put({"table", Ink::dim}).tab(verdict_column()).put({"verdict", Ink::dim});
    page_.tab(conditions_column()).put({"conditions", Ink::dim}).end_line();
  }

  void message_line(const MessageEntry& message, const FindingCounts& counts) {
    const bool from_ue = message.sender == "ue";
    const auto number = ue_numbers_.find(message.ue);
    if (number != ue_numbers_.end()) introduce(number->second);
    page_.put(fmt::format("{:>7}", message.frame)).tab(kDetailColumn);
    page_.put({format_time_of_day(message.time.micros), Ink::dim}).tab(kDetailColumn + 13);
    page_.put(number != ue_numbers_.end() ? ue_label(number->second) : "UE")
        .tab(label_column() - 3)
        .put(from_ue ? "->" : "<-");
    page_.tab(label_column()).put({shorten(message_label(message), 27), from_ue ? Ink::bold : Ink::plain});
    page_.tab(table_column()).put(message.table.empty() ? "-" : message.table);
    const std::string_view verdict = counts.fail > 0     ? "FAIL"
                                     : counts.warn > 0   ? "warn"
                                     : counts.waived > 0 ? "waived"
                                                         : rules::verdict_name(message.verdict);
    page_.tab(verdict_column()).put({verdict, ink_of(verdict)}).tab(conditions_column());
    std::string conditions;
    for (const std::string_view condition : message.conditions)
      conditions.append(conditions.empty() ? "" : " ").append(condition);
    page_.wrap({conditions, Ink::dim});
    page_.end_line();
  }

  void details(const FindingEntry& finding, bool is_first) {
    if (finding.waived) {
      page_.tab(kDetailColumn).put({"waived ", Ink::dim});
      page_.wrap({fmt::format("{}: {}", finding.rule, std::string_view(finding.waiver_reason)), Ink::dim});
    } else if (is_first) {
      return write_finding(finding, problems_.of(finding), kDetailColumn, page_);
    } else {
      page_.tab(kDetailColumn);
      page_.put(
          {fmt::format("as in frame {}: {}", problems_.of(finding).frames.front(), finding.rule), Ink::dim});
    }
    page_.end_line();
  }

  TextStyle style_;
  Verdict mildest_;  // of the findings that are listed
  Problems problems_;
  TextPage& page_;
  std::vector<std::vector<ListedUe>> ues_;  // by capture
  std::vector<ListedUe>* capture_ues_ = nullptr;
  std::unordered_map<std::string_view, std::size_t> ue_numbers_;
  bool has_header_ = false;
};

}  // namespace

void write_text(const Report& report, const Tally& tally, TextStyle style, OutputFile& out) {
  TextPage page(out, style.colour);
  Listing listing(report, style, page);
  report.each_capture_and_message(
      [&](std::uint64_t index, const CaptureEntry& capture) { listing.capture(index, capture); },
      [&](const MessageEntry& message, std::span<const FindingEntry> findings) {
        listing.message(message, findings);
      });
  report.each<ProcedureEntry>([&](const ProcedureEntry& procedure) {
    const auto row = std::ranges::find(tally.matrix, procedure.id, &MatrixRow::id);
    listing.procedure(procedure, tally.files[procedure.capture], row == tally.matrix.end() || row->named);
  });
  write_text_summary(report, tally, page);
}

}  // namespace imslint::report
