#include "rules/load/rule_filter.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/error.h"
#include "base/text.h"

namespace imslint::rules {
namespace {

constexpr Suite kShippedSuites[] = {
    {kTablesSuite, ""}, {"sip", "SIP/"}, {"sdp", "SDP/"}, {"ims", "IMS/"}, {"ir92", "IR92/", false}};

const Suite& suite_of_name(std::string_view name) {
  const auto* const found = std::ranges::find_if(kShippedSuites, [&](const Suite& suite) {
    return iequals(name, suite.name) || (!suite.prefix.empty() && istarts_with(name, suite.prefix));
  });
  return found == std::end(kShippedSuites) ? kShippedSuites[0] : *found;
}

}  // namespace

std::span<const Suite> shipped_suites() {
  return kShippedSuites;
}

// A.2.1 does not name A.2.10, and a name without "/" or "." must be a whole word, so that a slip is noticed.
std::size_t RuleFilter::Name::fit(std::string_view suite, std::string_view rule) const {
  if (iequals(text, suite)) return 1;
  if (!istarts_with(rule, text)) return 0;
  const char next = rule.size() > text.size() ? rule[text.size()] : '/';
  const bool is_word = text.find_first_of("/.") == std::string::npos;
  const bool cuts = is_word ? next != '/' && next != '.' : is_digit(text.back()) && is_digit(next);
  return cuts ? 0 : text.size() + 1;
}

RuleFilter::RuleFilter(const RuleChoice& choice) : has_defaults_(choice.select.empty()) {
  add(choice.select, "--select", true);
  add(choice.extend_select, "--extend-select", true);
  add(choice.ignore, "--ignore", false);
}

RuleFilter RuleFilter::all_rules() {
  RuleFilter filter({});
  filter.has_all_ = true;
  return filter;
}

void RuleFilter::add(const std::vector<std::string>& lists, std::string_view option, bool selects) {
  for (std::string_view list : lists) {
    do {
      const std::string_view name = trim(take_until(list, ','));
      if (name.empty()) throw InputError(fmt::format("{}: a suite or a rule id prefix is missing", option));
      names_.push_back({std::string(name), option, selects});
    } while (!list.empty());
  }
}

// A suite of the user's own is a default one.
bool RuleFilter::is_on_unnamed(std::string_view suite) const {
  const auto* const shipped = std::ranges::find(kShippedSuites, suite, &Suite::name);
  return has_all_ || (has_defaults_ && (shipped == std::end(kShippedSuites) || shipped->is_default));
}

RuleFilter::Standing RuleFilter::standing_of(std::string_view suite, std::string_view rule) const {
  std::size_t selected = 0;
  std::size_t ignored = 0;
  for (const Name& name : names_) {
    std::size_t& closest = name.selects ? selected : ignored;
    closest = std::max(closest, name.fit(suite, rule));
  }
  if (selected == 0 && !is_on_unnamed(suite)) return Standing::off;
  if (ignored == 0 || selected > ignored) return Standing::on;
  return ignored == 1 ? Standing::off : Standing::muted;
}

bool RuleFilter::needs(const Suite& suite) const {
  const auto selects_part = [&](const Name& name) {
    return name.selects && !iequals(name.text, suite.name) && suite_of_name(name.text).name == suite.name;
  };
  return standing_of(suite.name, suite.prefix) == Standing::on || std::ranges::any_of(names_, selects_part);
}

}  // namespace imslint::rules
