#include "base/notice.h"

#include <algorithm>

namespace imslint {

void Notices::add(std::string_view kind, std::uint64_t frame, std::string text) {
  auto count = counts_.find(kind);
  if (count == counts_.end()) count = counts_.emplace(kind, 0).first;
  if (++count->second <= kKeptPerKind) kept_.push_back({std::string(kind), frame, std::move(text)});
}

void Notices::add_once(std::string_view kind, std::uint64_t frame, std::string text) {
  const auto known = std::ranges::find(single_, kind, &Notice::kind);
  if (known == single_.end()) {
    single_.push_back({std::string(kind), frame, std::move(text)});
  } else if (frame < known->frame) {
    *known = {std::string(kind), frame, std::move(text)};
  }
}

void Notices::merge(const Notices& other) {
  for (const Notice& notice : other.single_) add_once(notice.kind, notice.frame, notice.text);
  for (const auto& [kind, count] : other.counts_) counts_[kind] += count;
  std::vector<Notice> all = std::move(kept_);
  all.insert(all.end(), other.kept_.begin(), other.kept_.end());
  std::ranges::stable_sort(all, {}, &Notice::frame);
  kept_.clear();
  std::map<std::string, std::uint64_t> kept_counts;
  for (Notice& notice : all) {
    if (++kept_counts[notice.kind] <= kKeptPerKind) kept_.push_back(std::move(notice));
  }
}

std::vector<Notice> Notices::list() const {
  std::vector<Notice> notices = kept_;
  notices.insert(notices.end(), single_.begin(), single_.end());
  std::stable_sort(notices.begin(), notices.end(),
                   [](const auto& a, const auto& b) { return a.frame < b.frame; });
  for (const auto& [kind, count] : counts_) {
    if (count <= kKeptPerKind) continue;
    notices.push_back({kind, 0, std::to_string(count - kKeptPerKind) + " more notices of this kind"});
  }
  return notices;
}

}  // namespace imslint
