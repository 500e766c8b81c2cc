#include "base/calendar.hpp"

#include <fmt/core.h>

#include <chrono>
#include <cmath>

namespace episeries {

std::optional<long> day_number(int year, int month, int day) {
  if (year < 0 || year > 9999 || month < 1 || month > 12 || day < 1 || day > 31) {
    return std::nullopt;
  }
  const std::chrono::year_month_day date = std::chrono::year(year) / month / day;
  if (!date.ok()) return std::nullopt;
  return std::chrono::sys_days(date).time_since_epoch().count();
}

std::optional<long> parse_iso_date(std::string_view text) {
  if (text.size() != 10 || text[4] != '-' || text[7] != '-') return std::nullopt;
  const auto field = [&](std::size_t begin, std::size_t length) {
    int value = 0;
    for (const char digit : text.substr(begin, length)) {
      if (digit < '0' || digit > '9') return -1;
      value = value * 10 + (digit - '0');
    }
    return value;
  };
  return day_number(field(0, 4), field(5, 2), field(8, 2));
}

std::string format_date(double days) {
  constexpr double first_day = -719528;
  constexpr double last_day = 2932896;
  if (!(days >= first_day && days <= last_day)) return "";
  const std::chrono::sys_seconds moment{std::chrono::seconds(std::llround(days * 86400))};
  const auto midnight = std::chrono::floor<std::chrono::days>(moment);
  const std::chrono::year_month_day date(midnight);
  std::string text =
      fmt::format("{:04}-{:02}-{:02}", static_cast<int>(date.year()),
                  static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()));
  if (const long seconds = (moment - midnight).count(); seconds != 0) {
    text += fmt::format("T{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
  }
  return text;
}

}  // namespace episeries
