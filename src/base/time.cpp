#include "base/time.h"

#include <algorithm>
#include <chrono>

namespace imslint {

std::string format_time(Micros time) {
  const Dating dating = dating_of(time);
  if (dating == Dating::none) return {};
  time = std::max<Micros>(time, 0);
  const std::int64_t seconds = time / kSecond;
  const std::chrono::year_month_day date{std::chrono::sys_days{std::chrono::days{seconds / 86400}}};
  std::string text = "0000-00-00T00:00:00.000000Z";
  const auto put = [&](std::size_t last, std::int64_t value) {
    for (; value > 0; value /= 10) text[last--] = static_cast<char>('0' + value % 10);
  };
  if (dating == Dating::full) put(3, static_cast<int>(date.year()));
  put(6, static_cast<unsigned>(date.month()));
  put(9, static_cast<unsigned>(date.day()));
  put(12, seconds / 3600 % 24);
  put(15, seconds / 60 % 60);
  put(18, seconds % 60);
  put(25, time % kSecond);
  if (dating == Dating::without_year) return text.replace(0, 4, "-");
  return dating == Dating::full ? text : text.substr(11);
}

std::string format_time_of_day(Micros time) {
  return dating_of(time) == Dating::none ? "" : format_time(time % kDay).substr(11, 12);
}

}  // namespace imslint
