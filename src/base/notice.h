#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace imslint {

// An anomaly of the capture or a limit reached. It is never a verdict on the UE.
struct Notice {
  std::string kind;         // permanent, listed in docs/notices.md
  std::uint64_t frame = 0;  // 0: the whole capture
  std::string text;
};

// Keeps the first notices of each kind and counts the rest, so that memory stays bounded.
class Notices {
 public:
  static constexpr std::uint64_t kKeptPerKind = 20;

  void add(std::string_view kind, std::uint64_t frame, std::string text);
  // Of such a kind only the first is listed, and the rest are not counted.
  void add_once(std::string_view kind, std::uint64_t frame, std::string text);
  // Takes over those of another part of the same capture, and keeps the earliest of each kind.
  void merge(const Notices& other);
  // In frame order, with a closing notice for each kind that had more.
  std::vector<Notice> list() const;

 private:
  std::vector<Notice> kept_;
  std::map<std::string, std::uint64_t, std::less<>> counts_;
  std::vector<Notice> single_;
};

}  // namespace imslint
