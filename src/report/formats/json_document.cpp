#include "report/formats/json_document.h"

#include <fmt/core.h>

#include <chrono>
#include <cmath>

#include "base/error.h"
#include "base/text.h"
#include "base/text_file.h"
#include "report/model/report.h"

namespace imslint::report {
namespace {

constexpr int kMaxJsonDepth = 16;

// "line 3, column 7: syntax error ...", without the quoted input, as the file might be a key file.
std::string syntax_cause(std::string_view text) {
  if (const std::size_t place = text.find("line "); place != std::string_view::npos)
    text.remove_prefix(place);
  return std::string(text.substr(0, text.find("; last read")));
}

void require_our_schema(const JsonValue& schema) {
  if (schema.is_number_unsigned() && schema == kSchemaVersion) return;
  throw JsonFault{".schema", fmt::format("this version of imslint reads schema {} only", kSchemaVersion)};
}

JsonValue parse_document(std::string_view text, const ElementTaker& take) {
  using Event = JsonValue::parse_event_t;
  std::string member;
  bool in_list = false;
  const auto on_event = [&](int depth, Event event, JsonValue& parsed) {
    if (depth > kMaxJsonDepth) throw JsonFault{"." + member, "nested too deeply"};
    if (depth == 1 && event == Event::key) member = parsed.get<std::string>();
    if (depth == 1) in_list = event == Event::array_start;
    if (depth == 1 && event == Event::value && member == "schema") require_our_schema(parsed);
    return !(depth == 2 && in_list && event == Event::object_end && take && take(member, parsed));
  };
  try {
    return JsonValue::parse(text, on_event, true, true);
  } catch (const JsonValue::parse_error& error) {
    throw JsonFault{"", syntax_cause(error.what())};
  } catch (const JsonValue::out_of_range&) {
    throw JsonFault{"." + member, "a number is too large"};
  }
}

}  // namespace

void expect(bool holds, std::string_view what) {
  if (!holds) throw JsonFault{"", fmt::format("expected {}", what)};
}

std::string_view string_from(const JsonValue& json) {
  expect(json.is_string(), "a string");
  return json.get_ref<const std::string&>();
}

Verdict verdict_from(const JsonValue& json) {
  for (const Verdict verdict :
       {Verdict::unmapped, Verdict::pass, Verdict::inconclusive, Verdict::warn, Verdict::fail}) {
    if (rules::verdict_name(verdict) == string_from(json)) return verdict;
  }
  throw JsonFault{"", "expected a verdict"};
}

Instant instant_from(const JsonValue& json) {
  const std::string_view text = string_from(json);
  const auto field = [&](std::size_t at, std::size_t digits) {
    return static_cast<int>(parse_number(text.substr(std::min(at, text.size()), digits)).value_or(0));
  };
  const std::chrono::sys_days day = std::chrono::year(field(0, 4)) / field(5, 2) / field(8, 2);
  const Micros seconds =
      ((day.time_since_epoch().count() * 24 + field(11, 2)) * 60 + field(14, 2)) * 60 + field(17, 2);
  const Micros micros = seconds * kSecond + field(20, 6);
  expect(format_time(micros) == text, "a time such as 2020-03-01T10:00:00.000000Z");
  return {micros};
}

Delay delay_from(const JsonValue& json) {
  if (json.is_null()) return std::nullopt;
  const double micros = json.is_number() ? json.get<double>() * 1000 : -1;
  expect(micros >= 0 && micros <= static_cast<double>(kLatestTime), "milliseconds or null");
  return std::llround(micros);
}

void read_json_document(const std::string& path, std::string_view what, const ElementTaker& take,
                        const std::function<void(const JsonValue&)>& read) {
  const std::string text = read_text_file(path == "-" ? "/dev/stdin" : path, what);
  try {
    const std::string_view start = trim(text).substr(0, 1);
    if (start.empty()) throw JsonFault{"", "it is empty"};
    if (start != "{" && start != "/") throw JsonFault{"", "it does not start with \"{\""};
    const JsonValue document = parse_document(text, take);
    if (!document.contains("schema")) throw JsonFault{"", "\"schema\" is missing"};
    require_our_schema(document.at("schema"));
    read(document);
  } catch (const JsonFault& fault) {
    const std::string place = fault.place.empty() ? "" : fault.place.substr(1) + ": ";
    throw InputError(fmt::format("{}: not a valid {}: {}{}", path == "-" ? "standard input" : path, what,
                                 place, fault.cause));
  }
}

}  // namespace imslint::report
