#include "rules/judge/problem.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/difference.h"
#include "base/text.h"
#include "rules/judge/subject.h"

namespace imslint::rules {
namespace {

// Names such as max-red keep their case.
std::string as_sentence(std::string text) {
  for (const std::string_view opening : {"the ", "there ", "a ", "an "}) {
    if (text.starts_with(opening)) text[0] = static_cast<char>(text[0] - 'a' + 'A');
  }
  return text + ".";
}

std::string message_at(const ims::Observed& earlier) {
  const sip::Message& message = *earlier.message;
  return fmt::format("the {} in frame {}", message.is_request() ? message.method() : message.status_text(),
                     earlier.envelope.frame);
}

class ProblemWriter {
 public:
  ProblemWriter(const Row& row, const ims::Context& context, const Mismatch& mismatch)
      : row_(row), context_(context), mismatch_(mismatch), subject_(subject_of(row.select, row)) {
    if (mismatch.from && mismatch.from->source) earlier_ = context[*mismatch.from->source].message.get();
  }

  std::string write() const {
    if (!row_.problem.empty()) return fill_in(row_.problem);
    return as_sentence(mismatch_.is_missing ? missing_value() : wrong_value());
  }

 private:
  std::string fill_in(std::string_view pattern) const {
    const ims::Observed& evidence = earlier_ ? *earlier_ : *context_.current;
    const std::string frame =
        std::to_string(mismatch_.frame != 0 ? mismatch_.frame : evidence.envelope.frame);
    const std::pair<std::string_view, std::string_view> fields[] = {
        {"{observed}", mismatch_.observed}, {"{expected}", mismatch_.expected}, {"{frame}", frame}};
    std::string text;
    while (!pattern.empty()) {
      const auto* field = std::find_if(std::begin(fields), std::end(fields),
                                       [&](const auto& known) { return pattern.starts_with(known.first); });
      text += field == std::end(fields) ? pattern.substr(0, 1) : field->second;
      pattern.remove_prefix(field == std::end(fields) ? 1 : field->first.size());
    }
    return text;
  }

  bool lacks_header() const {
    if (row_.select.root != Root::header || row_.select.source) return false;
    const auto headers = context_.message().headers();
    return std::none_of(headers.begin(), headers.end(), [&](const sip::Header& header) {
      return header.id == row_.select.header &&
             (header.id != sip::HeaderId::other || iequals(header.name(), row_.select.name));
    });
  }

  std::string missing_value() const {
    const bool is_whole = lacks_header();
    std::string lack = is_whole                ? fmt::format("there is no {} header", subject_.place)
                       : subject_.part.empty() ? fmt::format("{} is missing", subject_.place)
                                               : fmt::format("{} lacks {}", subject_.place, subject_.part);
    if (row_.expected.starts_with(';') && !is_whole && subject_.part.ends_with("parameter")) return lack;
    if (row_.check == Check::present && !row_.expected.empty()) {
      if (is_whole) return fmt::format("{}; it must have {}", lack, row_.expected);
      const bool names_place = !subject_.part.empty() || row_.select.root == Root::header;
      return fmt::format("{} lacks {}", names_place ? subject_.place : "the message", row_.expected);
    }
    if (mismatch_.expected == "present" || mismatch_.expected == "(empty)" || row_.check == Check::form ||
        row_.check == Check::range)
      return lack;
    if (earlier_ && row_.check <= Check::echoes) {
      // In a list that has other URIs, "the URI" names nothing.
      if (is_whole || subject_.part != "the URI" || mismatch_.found.empty())
        return fmt::format("{}, but {}", lack, provenance());
      return fmt::format("{} lacks {}, from {}", subject_.place, mismatch_.found, source());
    }
    const std::string_view verb = row_.check == Check::includes ? "list"
                                  : row_.check == Check::like   ? "fit"
                                                                : "be";
    return fmt::format("{}; {} must {} {}", lack, is_whole && !subject_.part.empty() ? subject_.part : "it",
                       verb, mismatch_.expected);
  }

  std::string wrong_value() const {
    const std::string subject = subject_.whole();
    const std::string_view observed = mismatch_.observed;
    const std::string_view expected = mismatch_.expected;
    const std::string stated = fmt::format("{} is {}", subject, observed);
    const bool is_literal = !mismatch_.from || !row_.expected.empty();
    switch (row_.check) {
      case Check::absent:
        return surplus_value();
      case Check::form:
        return fmt::format("{}, which is not {}", stated, expected);
      case Check::digest:
        return fmt::format("{}, which does not follow from the known secret", stated);
      case Check::differs:
        return mismatch_.from ? fmt::format("{}, but must differ from {}", stated, source())
                              : fmt::format("{}, which is not allowed", stated);
      case Check::like:
        if (row_.expected.empty() && expected.find('*') == expected.size() - 1)
          return fmt::format("{}, which does not begin with {}", stated,
                             expected.substr(0, expected.size() - 1));
        return fmt::format("{}, which does not fit {}", stated, expected);
      case Check::includes:
        return fmt::format("{} has {}, but lacks {}{}", subject, observed, mismatch_.found,
                           mismatch_.from ? " from " + source() : "");
      case Check::is:
      case Check::echoes:
        if (is_literal || !row_.values.empty()) break;
        return difference().value_or(fmt::format("{}, but {}", stated, provenance()));
      default:
        if (is_literal) break;
        return fmt::format("{}, but must be {}, as {}", stated, expected, provenance());
    }
    return fmt::format("{}, but must be {}", stated, expected);
  }

  // Of two long values, only the piece that differs is worth reading.
  std::optional<std::string> difference() const {
    constexpr std::size_t kLong = 40;
    if (mismatch_.observed.size() < kLong || mismatch_.found.size() < kLong) return std::nullopt;
    const bool has_choice = mismatch_.found.find(", ") != std::string_view::npos && row_.check == Check::is;
    const auto [own, other] = first_difference(mismatch_.observed, mismatch_.found, ";, ");
    if (has_choice || own == other) return std::nullopt;
    if (own.empty()) return fmt::format("{} ends where {} has {}", subject_.whole(), source(), other);
    return fmt::format("{} has {} where {} {}{}", subject_.whole(), own, source(),
                       other.empty() ? "ends" : "has ", other);
  }

  std::string surplus_value() const {
    const auto& steps = row_.select.steps;
    if (!steps.empty() && steps.back().name.ends_with("-error"))
      return fmt::format("{} is malformed: {}", subject_.whole(), mismatch_.observed);
    const bool is_flag = mismatch_.observed == "(empty)";
    return fmt::format("{} is present{}, but must be left out", subject_.whole(),
                       is_flag ? "" : fmt::format(" ({})", mismatch_.observed));
  }

  // "the INVITE in frame 7", "Security-Server of the 401 in frame 2", "the address of the UE".
  std::string source() const {
    const Subject other = subject_of(*mismatch_.from, row_);
    if (!earlier_) return other.whole();
    if (other.whole() == subject_.whole()) return message_at(*earlier_);
    return fmt::format("{} of {}", other.whole(), message_at(*earlier_));
  }

  std::string provenance() const {
    const std::string place = source();
    const bool is_message = earlier_ && place == message_at(*earlier_);
    if (mismatch_.found.empty()) return place + (is_message ? " has none" : " is absent");
    return fmt::format("{} {} {}", place, is_message ? "has" : "is", mismatch_.found);
  }

  const Row& row_;
  const ims::Context& context_;
  const Mismatch& mismatch_;
  Subject subject_;
  const ims::Observed* earlier_ = nullptr;
};

}  // namespace

std::string state_problem(const Row& row, const ims::Context& context, const Mismatch& mismatch) {
  return ProblemWriter(row, context, mismatch).write();
}

std::string state_doubt(const Row& row, std::string_view cause) {
  return as_sentence(fmt::format("{} cannot be checked: {}", subject_of(row.select, row).whole(), cause));
}

std::string excuse_problem(std::string problem, std::string_view cause) {
  if (problem.ends_with('.')) problem.pop_back();
  return fmt::format("{} (undecided: {}).", problem, cause);
}

}  // namespace imslint::rules
