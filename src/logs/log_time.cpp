#include "logs/log_time.h"

#include <algorithm>
#include <array>
#include <chrono>

#include "base/text.h"

namespace imslint::logs {
namespace {

struct Date {
  int year = 0;  // 0 if the log has none
  int month = 0;
  int day = 0;
};

// In `shape`, 0 stands for a digit and ? for any character.
bool has_shape(std::string_view text, std::string_view shape) {
  return text.size() >= shape.size() &&
         std::equal(shape.begin(), shape.end(), text.begin(),
                    [](char s, char c) { return s == '?' || (s == '0' ? is_digit(c) : c == s); });
}

int digits_at(std::string_view text, std::size_t at, std::size_t count) {
  return static_cast<int>(parse_number(text.substr(at, count)).value_or(0));
}

int month_named(std::string_view word) {
  constexpr std::string_view kMonths[] = {"January",   "February", "March",    "April",
                                          "May",       "June",     "July",     "August",
                                          "September", "October",  "November", "December"};
  const auto* found =
      std::ranges::find_if(kMonths, [&](auto name) { return word.size() >= 3 && istarts_with(name, word); });
  return found == std::end(kMonths) ? 0 : static_cast<int>(found - kMonths) + 1;
}

struct Field {
  std::string_view text;
  char sign = ' ';  // that follows it

  int number(std::size_t least_digits, std::size_t most_digits) const {
    return text.size() >= least_digits && text.size() <= most_digits ? digits_at(text, 0, most_digits) : 0;
  }
  int year() const { return number(4, 4) >= 1970 ? number(4, 4) : 0; }
  int small() const { return number(1, 2); }
};

std::array<Field, 3> last_fields(std::string_view text) {
  const auto is_part = [](char c) { return is_digit(c) || is_alpha(c); };
  if (text.ends_with('T')) text.remove_suffix(1);
  std::array<Field, 3> fields;
  for (auto field = fields.rbegin(); field != fields.rend(); ++field) {
    for (; !text.empty() && !is_part(text.back()); text.remove_suffix(1)) field->sign = text.back();
    std::size_t begin = text.size();
    while (begin > 0 && is_part(text[begin - 1])) --begin;
    field->text = text.substr(begin);
    text.remove_suffix(field->text.size());
  }
  return fields;
}

Date date_at_end_of(std::string_view text) {
  const auto [a, b, c] = last_fields(text);
  if (const int month = month_named(b.text))
    return c.year() != 0 ? Date{c.year(), month, a.small()} : Date{a.year(), month, c.small()};
  if (const int month = month_named(a.text)) return {c.year(), month, b.small()};
  if (c.number(8, 8) != 0) return {digits_at(c.text, 0, 4), digits_at(c.text, 4, 2), digits_at(c.text, 6, 2)};
  if (a.year() != 0) return {a.year(), b.small(), c.small()};
  if (c.year() != 0) {
    if (a.sign == '.' || a.small() > 12) return {c.year(), b.small(), a.small()};
    // 03/04/2026 may be in March or in April.
    return b.small() > 12 || a.small() == b.small() ? Date{c.year(), a.small(), b.small()} : Date{};
  }
  return b.sign == '-' && a.sign != '-' ? Date{0, b.number(2, 2), c.number(2, 2)} : Date{};
}

std::optional<Micros> start_of(const Date& date, int year) {
  const std::chrono::year_month_day day{std::chrono::year(year), std::chrono::month(date.month % 100),
                                        std::chrono::day(date.day % 100)};
  if (!day.ok() || year < 1970) return std::nullopt;
  return std::chrono::sys_days(day).time_since_epoch().count() * kDay;
}

Micros on_day(const Date& date, Micros time_of_day, Micros previous) {
  const Dating known = dating_of(previous);
  int year = date.year;
  if (year == 0 && date.month != 0) {
    const std::chrono::sys_days before{std::chrono::days(previous / kDay)};
    year = known <= Dating::without_year ? static_cast<int>(std::chrono::year_month_day(before).year())
                                         : kUnknownYear;
    if (known <= Dating::without_year && start_of(date, year).value_or(previous) < previous - 300 * kDay)
      ++year;
  }
  if (const auto day = start_of(date, year)) return *day + time_of_day;
  if (known == Dating::none) return kUnknownDay + time_of_day;
  const Micros time = previous - previous % kDay + time_of_day;
  return time < previous - kDay / 2 ? time + kDay : time;
}

Micros take_fraction(std::string_view& text) {
  Micros fraction = 0;
  if (!has_shape(text, ".0") && !has_shape(text, ",0") && !has_shape(text, ":000")) return fraction;
  text.remove_prefix(1);
  for (Micros unit = kSecond; has_shape(text, "0"); text.remove_prefix(1))
    fraction += (text[0] - '0') * (unit /= 10);
  return fraction;
}

Micros offset_from_utc(std::string_view text) {
  if (text.starts_with(' ')) text.remove_prefix(1);
  const bool has_colon = has_shape(text, "?00:00");
  if (!(has_colon || has_shape(text, "?0000")) || (text[0] != '+' && text[0] != '-')) return 0;
  const int minutes = digits_at(text, 1, 2) * 60 + digits_at(text, has_colon ? 4 : 3, 2);
  return minutes > 14 * 60 || minutes % 15 != 0 ? 0 : (text[0] == '-' ? -60 : 60) * kSecond * minutes;
}

std::optional<Micros> find_clock_time(std::string_view line, Micros previous) {
  for (std::size_t colon = line.find(':', 2); colon != std::string_view::npos;
       colon = line.find(':', colon + 1)) {
    std::string_view text = line.substr(colon - 2);
    const std::string_view before = line.substr(0, colon - 2);
    // More colons make it a MAC or IPv6 address.
    if (!has_shape(text, "00:00:00") || before.ends_with(':') || has_shape(text, "00:00:00:??:")) continue;
    int hour = digits_at(text, 0, 2);
    if (hour > 23 || digits_at(text, 3, 2) > 59 || digits_at(text, 6, 2) > 60) continue;
    Micros time = (digits_at(text, 3, 2) * 60 + digits_at(text, 6, 2)) * kSecond;
    text.remove_prefix(8);
    time += take_fraction(text);
    if (text.starts_with(" AM") || text.starts_with(" PM")) hour = hour % 12 + (text[1] == 'P' ? 12 : 0);
    Date date = date_at_end_of(before.substr(before.size() - std::min<std::size_t>(before.size(), 32)));
    // As ctime writes it.
    if (date.year == 0 && month_named(last_fields(before)[1].text) != 0 && has_shape(text, " 20") &&
        has_shape(text, " 0000") && !has_shape(text, " 00000"))
      date.year = digits_at(text, 1, 4);
    time = on_day(date, time + hour * kSecond * 3600, previous);
    return date.year == 0 ? std::min(time, kNoTime)
                          : std::clamp<Micros>(time - offset_from_utc(text), 0, kLatestTime);
  }
  return std::nullopt;
}

// In seconds, milliseconds or microseconds; at the start of the line, or after a word for time.
std::optional<Micros> find_unix_time(std::string_view line) {
  std::size_t at = 0;
  for (const std::string_view label :
       {"Epoch Time", "Epoch Arrival Time", "\"time\"", "\"ts\"", "\"timestamp\"", "REALTIME_TIMESTAMP"}) {
    if (const std::size_t found = line.find(label); found != std::string_view::npos)
      at = found + label.size();
  }
  std::string_view text = line.substr(std::min(line.find_first_not_of("\":= [", at), line.size()));
  const std::size_t digits = std::min(text.find_first_not_of("0123456789"), text.size());
  const bool has_fraction = digits == 10 && has_shape(text.substr(digits), ".000");
  if (!text.starts_with('1') || !(has_fraction || (at > 0 && (digits == 10 || digits == 13 || digits == 16))))
    return std::nullopt;
  auto time = static_cast<Micros>(parse_number(text.substr(0, digits)).value_or(0));
  time *= digits == 10 ? kSecond : digits == 13 ? 1000 : 1;
  text.remove_prefix(digits);
  return time + (has_fraction ? take_fraction(text) : 0);
}

}  // namespace

std::optional<Micros> find_log_time(std::string_view line, Micros previous) {
  const auto time = find_clock_time(line, previous);
  return time ? time : find_unix_time(line);
}

}  // namespace imslint::logs
