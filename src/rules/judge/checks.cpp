#include "rules/judge/checks.h"

#include <fmt/core.h>

#include <algorithm>
#include <functional>

#include "base/text.h"
#include "ims/digest_check.h"
#include "rules/judge/problem.h"
#include "rules/judge/wording.h"

namespace imslint::rules {
namespace {

// A fault in one parameter leaves the header's others usable. A UE must still echo a header in which the
// network got one parameter wrong.
bool is_tainted(const Selector& selector, const ims::Context& context) {
  const ims::Evidence* evidence = selector.source ? &context[*selector.source] : nullptr;
  if (evidence && !evidence->message) return false;
  const bool moved = evidence && evidence->header_for(selector.header) != selector.header;
  const std::uint32_t header = moved ? static_cast<std::uint32_t>(evidence->header) : selector.place.header;
  const ims::Observed& source = evidence ? *evidence->message : *context.current;
  return std::any_of(source.faults.begin(), source.faults.end(), [&](const ims::Fault& fault) {
    return fault.header == header && (fault.facet == 0 || fault.facet == selector.place.facet ||
                                      (selector.place.facet == 0 && source.from_ue()));
  });
}

bool is_in_domain(std::string_view name, std::string_view domain) {
  if (name.size() <= domain.size()) return iequals(name, domain);
  const std::size_t start = name.size() - domain.size();
  return name[start - 1] == '.' && iequals(name.substr(start), domain);
}

class CheckRun {
 public:
  CheckRun(const Row& row, Evaluation& evaluation, Explanation& explanation)
      : row_(row), values_(evaluation), explanation_(explanation) {}

  Outcome run(const ipsec::Secrets* secrets) {
    if (row_.check == Check::holds && values_.holds(row_.requirement)) return Outcome::kept;
    observed_ = values_.select(row_.select);
    if (observed_.not_applicable || (observed_.empty() && row_.optional))
      return row_.check == Check::holds ? Outcome::passed_over : Outcome::not_judged;
    if (observed_.lacks_source()) return missing(row_.select);
    switch (row_.check) {
      case Check::present:
        return observed_.empty() ? broken("present") : Outcome::kept;
      case Check::absent:
        return observed_.empty() ? Outcome::kept : broken("absent");
      case Check::form:
        return all_observed(row_.form->fits) ? Outcome::kept : broken(std::string(row_.form->description));
      case Check::range:
        return check_range();
      case Check::differs:
        return check_differs();
      case Check::digest:
        return check_digest(secrets);
      case Check::holds:
        return broken_condition();
      default:
        return compare();
    }
  }

 private:
  template <class Fits>
  bool all_observed(Fits is_fine) const {
    for (std::size_t i = observed_.begin; i < observed_.end; ++i) {
      if (!is_fine(values_[i])) return false;
    }
    return !observed_.empty();
  }

  // The loops stop as they would on a match, and the judge discards the outcome.
  bool gives_up_on(const Value& value, std::string_view expected) const {
    return !values_.budget().spend_on_comparing(value.text, expected);
  }

  bool observes(std::string_view expected) const {
    for (std::size_t i = observed_.begin; i < observed_.end; ++i) {
      if (gives_up_on(values_[i], expected) || same_value(values_[i], expected, row_.as)) return true;
    }
    return false;
  }

  std::optional<std::uint64_t> number_in(std::string_view text) const { return number_as(row_.as, text); }

  bool fits(const Value& value, std::string_view expected) const {
    if (gives_up_on(value, expected)) return true;
    if (row_.check == Check::is || row_.check == Check::overlaps) return same_value(value, expected, row_.as);
    if (row_.check == Check::like) return matches_pattern(value.text, expected, row_.as != Kind::exact);
    if (row_.check == Check::in_domain) return is_in_domain(value.text, expected);
    const auto number = number_in(value.text);
    const auto bound = number_in(expected);
    if (!number || !bound) return false;
    if (row_.check == Check::at_least) return *number >= *bound;
    if (row_.check == Check::at_most) return *number <= *bound;
    return row_.check == Check::greater ? *number > *bound : *number == *bound + 1;
  }

  bool echoes(const Selection& expected) const {
    if (expected.lacks_source() || expected.not_applicable || expected.size() != observed_.size())
      return false;
    for (std::size_t i = 0; i < expected.size(); ++i) {
      const Value& value = values_[observed_.begin + i];
      if (gives_up_on(value, values_[expected.begin + i].text)) return true;
      if (!same_value(value, values_[expected.begin + i].text, row_.as)) return false;
    }
    return true;
  }

  bool includes(const Selection& expected) const {
    for (std::size_t i = expected.begin; i < expected.end; ++i) {
      if (!observes(values_[i].text)) return false;
    }
    return !expected.lacks_source() && !expected.not_applicable;
  }

  bool echoes_literals() const {
    std::size_t i = observed_.begin;
    const auto same = [&](const std::string& literal) { return same_value(values_[i++], literal, row_.as); };
    return observed_.size() == row_.values.size() &&
           std::all_of(row_.values.begin(), row_.values.end(), same);
  }

  // Whether the observed values agree with the literals and with the selections that lie above them.
  bool agrees(const Selection* newest) const {
    if (row_.check == Check::echoes) return newest ? echoes(*newest) : echoes_literals();
    if (row_.check == Check::includes) {
      return newest ? includes(*newest)
                    : std::all_of(row_.values.begin(), row_.values.end(),
                                  [&](const auto& literal) { return observes(literal); });
    }
    const auto is_expected = [&](const Value& value) {
      for (const std::string& literal : row_.values) {
        if (fits(value, literal)) return true;
      }
      for (std::size_t i = observed_.end; i < values_.mark(); ++i) {
        if (fits(value, values_[i].text)) return true;
      }
      return false;
    };
    if (row_.check != Check::overlaps) return all_observed(is_expected);
    return !observed_.empty() && !all_observed(std::not_fn(is_expected));
  }

  // Later alternatives are looked at only if the earlier ones do not settle it.
  Outcome compare() {
    if (!row_.values.empty() && agrees(nullptr)) return Outcome::kept;
    if (row_.from.empty()) return broken(show_literals(row_));
    Selection primary;
    bool tainted = false;
    for (const Selector& selector : row_.from) {
      const Selection expected = values_.select(selector);
      if (&selector == &row_.from.front()) {
        primary = expected;
        if (primary.not_applicable) return Outcome::not_judged;
      }
      if (agrees(&expected)) return Outcome::kept;
      tainted = tainted || is_tainted(selector, values_.context());
    }
    return tainted ? Outcome::passed_over : judge_mismatch(primary);
  }

  // Of two long lists that differ in one entry, only that entry is worth showing.
  void narrow_to_difference(Selection& expected) {
    if (row_.check != Check::echoes || expected.size() != observed_.size()) return;
    std::size_t differences = 0;
    std::size_t last = 0;
    for (std::size_t i = 0; i < expected.size(); ++i) {
      if (same_value(values_[observed_.begin + i], values_[expected.begin + i].text, row_.as)) continue;
      ++differences;
      last = i;
    }
    if (differences != 1) return;
    for (Selection* list : {&observed_, &expected}) {
      list->begin += last;
      list->end = list->begin + 1;
    }
  }

  Outcome judge_mismatch(Selection primary) {
    const bool needs_a_value = row_.check != Check::echoes && row_.check != Check::includes;
    if (primary.lacks_source())
      return observed_.empty() && needs_a_value ? broken("present") : missing(row_.from.front());
    if (primary.evidence) explanation_.evidence = {primary.evidence->message->envelope.frame};
    if (primary.empty() && row_.values.empty() && needs_a_value) {
      if (observed_.empty() || !primary.evidence) return Outcome::not_judged;
      return unknown(
          fmt::format("frame {} has no {}", explanation_.evidence.front(), row_.from.front().name));
    }
    narrow_to_difference(primary);
    std::string expected = show_expected(row_, values_, primary);
    if (!row_.values.empty())
      expected = primary.empty() ? show_literals(row_) : expected + " or " + show_literals(row_);
    const bool went_back = row_.check == Check::next && !observed_.empty() && !primary.empty() &&
                           number_in(values_[observed_.begin].text) <= number_in(values_[primary.begin].text);
    if (primary.evidence && primary.evidence->unsure && !went_back && !(observed_.empty() && needs_a_value)) {
      breach(std::move(expected), &row_.from.front(), primary);
      return excuse("the capture lacks a message that may have changed it", explanation_);
    }
    return breach(std::move(expected), &row_.from.front(), primary);
  }

  // A row that selects from an earlier message rests on that.
  Outcome broken_condition() {
    const ims::Evidence* evidence = observed_.evidence;
    if (!evidence) return broken({});
    explanation_.evidence = {evidence->message->envelope.frame};
    breach({}, &row_.select, {});
    return evidence->unsure ? excuse("the capture may lack a message since then", explanation_)
                            : Outcome::broken;
  }

  Outcome check_range() {
    const auto in_range = [&](const Value& value) {
      const auto number = parse_number(value.text);
      return number && number >= parse_number(row_.values[0]) && number <= parse_number(row_.values[1]);
    };
    return all_observed(in_range) ? Outcome::kept : broken(row_.values[0] + " to " + row_.values[1]);
  }

  Outcome check_differs() {
    if (observed_.empty()) return broken("present");
    for (const std::string& literal : row_.values) {
      if (observes(literal)) return broken("not " + literal);
    }
    for (const Selector& selector : row_.from) {
      const Selection others = values_.select(selector);
      if (others.lacks_source()) return missing(selector);
      for (std::size_t i = others.begin; i < others.end; ++i) {
        if (!observes(values_[i].text)) continue;
        if (others.evidence) explanation_.evidence = {others.evidence->message->envelope.frame};
        return breach("not " + show_values(row_, values_, {i, i + 1}), &selector, {i, i + 1});
      }
    }
    return Outcome::kept;
  }

  Outcome check_digest(const ipsec::Secrets* secrets) {
    const auto& faults = values_.context().current->faults;
    const auto spoils_digest = [&](const ims::Fault& fault) { return fault.header == row_.header_key; };
    if (!secrets || observed_.empty() || std::any_of(faults.begin(), faults.end(), spoils_digest))
      return Outcome::not_judged;
    const auto is_correct = ims::digest_verifies(*values_.context().current, secrets);
    if (!is_correct) return Outcome::not_judged;
    return *is_correct ? Outcome::kept : broken("the digest that the known secret yields");
  }

  Outcome missing(const Selector& selector) {
    return unknown(fmt::format("the capture lacks {}",
                               ims::source_terms()[static_cast<std::size_t>(*selector.source)].meaning));
  }

  Outcome unknown(std::string_view cause) {
    explanation_.observed = show_values(row_, values_, observed_);
    return doubt(row_, cause, explanation_);
  }

  // Those of the expected values that were not observed.
  std::string lacking(const Selection& expected) const {
    std::string text;
    const auto add = [&](std::string_view value) {
      if (text.size() < kMaxShownLength && !observes(value))
        text.append(text.empty() ? "" : ", ").append(value.substr(0, kMaxShownLength));
    };
    for (std::size_t i = expected.begin; i < expected.end; ++i) add(values_[i].text);
    if (expected.empty()) std::for_each(row_.values.begin(), row_.values.end(), add);
    return text;
  }

  Outcome broken(std::string expected) { return breach(std::move(expected), nullptr, {}); }

  // `from` is the selector that gave `found`.
  Outcome breach(std::string expected, const Selector* from, const Selection& found) {
    explanation_.expected = row_.expected;
    if (row_.expected.empty()) explanation_.expected = std::move(expected);
    explanation_.observed = show_values(row_, values_, observed_);
    const std::string values = row_.check == Check::includes ? lacking(found)
                               : found.empty()               ? ""
                                                             : show_values(row_, values_, found);
    explanation_.problem =
        state_problem(row_, values_.context(),
                      {explanation_.observed, explanation_.expected, observed_.empty(), from, values});
    return Outcome::broken;
  }

  const Row& row_;
  Evaluation& values_;
  Explanation& explanation_;
  Selection observed_;
};

}  // namespace

bool is_verbatim_copy(const Row& row, const ims::Context& context) {
  if (!row.compares_like_with_like) return false;
  const ims::Evidence& evidence = context[*row.from.front().source];
  if (!evidence.message) return false;
  const auto own = context.message().elements(row.select.header);
  const auto earlier = evidence.message->message->elements(evidence.header_for(row.select.header));
  return own.pairs_with(earlier, evidence.reversed,
                        [](const sip::Element& a, const sip::Element& b) { return a.text == b.text; });
}

Outcome doubt(const Row& row, std::string_view cause, Explanation& explanation) {
  explanation.expected = fmt::format("unknown: {}", cause);
  explanation.problem = state_doubt(row, cause);
  return Outcome::unknown;
}

Outcome excuse(std::string_view cause, Explanation& explanation) {
  explanation.expected = fmt::format("unknown: {}", cause);
  explanation.problem = excuse_problem(std::move(explanation.problem), cause);
  return Outcome::unknown;
}

Outcome run_check(const Row& row, Evaluation& evaluation, const ipsec::Secrets* secrets,
                  Explanation& explanation) {
  const std::size_t mark = evaluation.mark();
  const Outcome outcome = CheckRun(row, evaluation, explanation).run(secrets);
  evaluation.release(mark);
  return outcome;
}

}  // namespace imslint::rules
