#include "logs/log_time.h"

#include <algorithm>
#include <ctime>

#include "base/text.h"

namespace imslint::logs {
namespace {

constexpr Micros kDay = 86400 * kSecond;

// In `shape`, 0 stands for a digit and ? for any character.
bool has_shape(std::string_view text, std::string_view shape) {
  return text.size() >= shape.size() &&
         std::equal(shape.begin(), shape.end(), text.begin(),
                    [](char s, char c) { return s == '?' || (s == '0' ? is_digit(c) : c == s); });
}

int digits_at(std::string_view text, std::size_t at, std::size_t count) {
  return static_cast<int>(parse_number(text.substr(at, count)).value_or(0));
}

std::optional<Micros> date_before(std::string_view text) {
  constexpr std::string_view kDate = "0000?00?00?";
  if (text.size() < kDate.size()) return std::nullopt;
  text.remove_prefix(text.size() - kDate.size());
  if (!has_shape(text, kDate)) return std::nullopt;
  std::tm date{};
  date.tm_year = digits_at(text, 0, 4) - 1900;
  date.tm_mon = digits_at(text, 5, 2) - 1;
  date.tm_mday = digits_at(text, 8, 2);
  return timegm(&date) * kSecond;
}

}  // namespace

std::optional<Micros> find_log_time(std::string_view line, Micros previous) {
  for (std::size_t colon = line.find(':', 2); colon != std::string_view::npos;
       colon = line.find(':', colon + 1)) {
    std::string_view text = line.substr(colon - 2);
    const std::string_view before = line.substr(0, colon - 2);
    // More colons make it a MAC or IPv6 address.
    if (!has_shape(text, "00:00:00") || before.ends_with(':') || has_shape(text, "00:00:00:??:")) continue;
    if (digits_at(text, 0, 2) > 23 || digits_at(text, 3, 2) > 59) continue;
    Micros time =
        ((digits_at(text, 0, 2) * 60 + digits_at(text, 3, 2)) * 60 + digits_at(text, 6, 2)) * kSecond;
    text.remove_prefix(8);
    if (text.starts_with('.') || text.starts_with(',')) {
      Micros unit = kSecond;
      for (text.remove_prefix(1); has_shape(text, "0"); text.remove_prefix(1))
        time += (text[0] - '0') * (unit /= 10);
    }
    const auto date = date_before(before);
    time += date.value_or(previous - previous % kDay);
    if (!date && time < previous - kDay / 2) time += kDay;
    return std::clamp<Micros>(time, 0, kLatestTime);
  }
  return std::nullopt;
}

}  // namespace imslint::logs
