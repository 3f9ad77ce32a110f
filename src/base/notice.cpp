#include "base/notice.h"

#include <algorithm>

namespace imslint {

void Notices::add(std::string_view kind, std::uint64_t frame, std::string text) {
  auto count = counts_.find(kind);
  if (count == counts_.end()) count = counts_.emplace(kind, 0).first;
  if (++count->second <= kKeptPerKind) kept_.push_back({std::string(kind), frame, std::move(text)});
}

std::vector<Notice> Notices::list() const {
  std::vector<Notice> notices = kept_;
  std::stable_sort(notices.begin(), notices.end(),
                   [](const auto& a, const auto& b) { return a.frame < b.frame; });
  for (const auto& [kind, count] : counts_) {
    if (count <= kKeptPerKind) continue;
    notices.push_back({kind, 0, std::to_string(count - kKeptPerKind) + " more notices of this kind"});
  }
  return notices;
}

}  // namespace imslint
