#include "report/model/waivers.h"

#include <algorithm>
#include <map>
#include <set>

#include "base/address.h"
#include "base/text.h"
#include "report/model/tally.h"

namespace imslint::report {
namespace {

bool names_ue(std::string_view pattern, const UeEntry& ue) {
  if (const auto address = Address::parse(pattern)) return address == Address::parse(ue.address);
  return matches_pattern(pattern, ue.address) || std::ranges::any_of(ue.identities, [&](Text identity) {
           return matches_pattern(pattern, identity);
         });
}

// Finds the waivers for the findings of one part.
class WaiverMatcher {
 public:
  WaiverMatcher(std::vector<Waiver>& waivers, const Part& part) : waivers_(waivers) {
    part.spool<UeEntry>().each([&](const UeEntry& ue) {
      std::vector<bool>& covers = by_ue_[{ue.capture, std::string(ue.address)}];
      for (const Waiver& waiver : waivers) {
        covers.push_back((waiver.ue.empty() || names_ue(waiver.ue, ue)) &&
                         (waiver.model.empty() || matches_pattern(waiver.model, ue.model)));
      }
    });
  }

  // Each waiver that covers the finding counts as used; the first gives the reason.
  void mark(FindingEntry& finding) {
    finding.waived = false;
    finding.waiver_reason = {};
    const auto ue = by_ue_.find({finding.capture, std::string(finding.ue)});
    for (const std::size_t index : for_rule(finding.rule)) {
      Waiver& waiver = waivers_[index];
      if (!(ue != by_ue_.end() ? ue->second[index] : waiver.ue.empty() && waiver.model.empty())) continue;
      ++waiver.matched;
      if (!std::exchange(finding.waived, true)) finding.waiver_reason = waiver.reason;
    }
  }

 private:
  const std::vector<std::size_t>& for_rule(std::string_view rule) {
    if (const auto known = by_rule_.find(rule); known != by_rule_.end()) return known->second;
    std::vector<std::size_t>& indexes = by_rule_[std::string(rule)];
    for (std::size_t index = 0; index < waivers_.size(); ++index) {
      if (matches_pattern(waivers_[index].rule, rule)) indexes.push_back(index);
    }
    return indexes;
  }

  std::vector<Waiver>& waivers_;
  std::map<std::pair<std::uint64_t, std::string>, std::vector<bool>> by_ue_;
  std::map<std::string, std::vector<std::size_t>, std::less<>> by_rule_;
};

}  // namespace

bool matches_pattern(std::string_view pattern, std::string_view text) {
  const bool has_star = pattern.find('*') != std::string_view::npos;
  std::string_view piece = take_until(pattern, '*');
  if (!has_star) return iequals(piece, text);
  if (!istarts_with(text, piece)) return false;
  text.remove_prefix(piece.size());
  while (pattern.find('*') != std::string_view::npos) {
    piece = take_until(pattern, '*');
    while (!text.empty() && !istarts_with(text, piece)) text.remove_prefix(1);
    if (text.size() < piece.size()) return false;
    text.remove_prefix(piece.size());
  }
  return text.size() >= pattern.size() && iequals(text.substr(text.size() - pattern.size()), pattern);
}

void apply_waivers(std::vector<Waiver> waivers, Report& report) {
  report.waivers = std::move(waivers);
  for (Part& part : report.parts) {
    WaiverMatcher matcher(report.waivers, part);
    part.spool<FindingEntry>().rewrite([&](FindingEntry& finding, Spool<FindingEntry>& into) {
      matcher.mark(finding);
      into.add(finding);
    });
  }
}

std::vector<Waiver> waivers_for(const Report& report, Verdict threshold, bool per_model,
                                const std::string& reason) {
  const Models models(report);
  std::set<std::pair<std::string, std::string>> open;
  report.each<FindingEntry>([&](const FindingEntry& finding) {
    if (!finding.waived && finding.verdict >= threshold)
      open.emplace(finding.rule, per_model ? models.of(finding.capture, finding.ue) : "");
  });
  std::vector<Waiver> waivers = report.waivers;
  std::erase_if(waivers, [](const Waiver& waiver) { return waiver.matched == 0; });
  for (const auto& [rule, model] : open) waivers.push_back({.rule = rule, .model = model, .reason = reason});
  return waivers;
}

}  // namespace imslint::report
