#include "report/formats/json_document.h"

#include <fmt/core.h>

#include <chrono>
#include <cmath>

#include "base/text.h"

namespace imslint::report {

void expect(bool holds, std::string_view what) {
  if (!holds) throw JsonFault{"", fmt::format("must be {}", what)};
}

std::string_view string_from(const JsonValue& json) {
  expect(json.is_string(), "text");
  return json.get_ref<const std::string&>();
}

Verdict verdict_from(const JsonValue& json) {
  for (const Verdict verdict :
       {Verdict::unmapped, Verdict::pass, Verdict::inconclusive, Verdict::warn, Verdict::fail}) {
    if (rules::verdict_name(verdict) == string_from(json)) return verdict;
  }
  throw JsonFault{"", "must be a verdict"};
}

Instant instant_from(const JsonValue& json) {
  if (json.is_null()) return {kNoTime};
  const std::string_view given = string_from(json);
  const bool lacks_year = given.starts_with("--");
  const bool lacks_date = given.find('T') == std::string_view::npos;
  const std::string whole = std::string(lacks_date ? "1970-01-01T" : lacks_year ? "000" : "").append(given);
  const std::string_view text = whole;
  const auto field = [&](std::size_t at, std::size_t digits) {
    return static_cast<int>(parse_number(text.substr(std::min(at, text.size()), digits)).value_or(0));
  };
  const std::chrono::sys_days day =
      std::chrono::year(lacks_year ? kUnknownYear : field(0, 4)) / field(5, 2) / field(8, 2);
  const Micros seconds =
      ((day.time_since_epoch().count() * 24 + field(11, 2)) * 60 + field(14, 2)) * 60 + field(17, 2);
  const Micros micros = seconds * kSecond + field(20, 6) + (lacks_date ? kUnknownDay : 0);
  expect(format_time(micros) == given, "a time such as 2020-03-01T10:00:00.000000Z");
  return {micros};
}

Delay delay_from(const JsonValue& json) {
  if (json.is_null()) return std::nullopt;
  const double micros = json.is_number() ? json.get<double>() * 1000 : -1;
  expect(micros >= 0 && micros <= static_cast<double>(kLatestTime), "milliseconds or null");
  return std::llround(micros);
}

}  // namespace imslint::report
