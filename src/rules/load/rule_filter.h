#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace imslint::rules {

// A shipped suite. Its files are in the folder of its name, but for those of the first.
struct Suite {
  std::string_view name;
  std::string_view prefix;  // of its rule ids; the first has all others
  bool is_default = true;
};

std::span<const Suite> shipped_suites();
// The suite of a table that names none.
constexpr std::string_view kTablesSuite = "tables";

// Suite names and rule id prefixes, as the user gave them: each entry may be a list with commas.
struct RuleChoice {
  std::vector<std::string> select, extend_select, ignore;
};

// Which rules a run reports. Of the names that fit a rule the longest prefix decides, and a suite's name is
// shorter than any; of two that are as long, the one that ignores.
class RuleFilter {
 public:
  enum class Standing : std::uint8_t {
    off,
    muted,  // judged, so that its defect is not blamed on another row, but not reported
    on
  };

  struct Name {
    std::string text;
    std::string_view option;
    bool selects = true;

    // How closely it fits: 0 not at all, and 1 as the suite's name.
    std::size_t fit(std::string_view suite, std::string_view rule) const;
  };

  // Throws InputError.
  explicit RuleFilter(const RuleChoice& choice);
  static RuleFilter all_rules();

  Standing standing_of(std::string_view suite, std::string_view rule) const;
  // Whether any rule of the shipped suite may be on.
  bool needs(const Suite& suite) const;
  const std::vector<Name>& names() const { return names_; }

 private:
  void add(const std::vector<std::string>& lists, std::string_view option, bool selects);
  bool is_on_unnamed(std::string_view suite) const;

  std::vector<Name> names_;
  bool has_defaults_;
  bool has_all_ = false;
};

}  // namespace imslint::rules
