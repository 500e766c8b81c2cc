// Calendar dates, held as days since 1970-01-01.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace episeries {

/// Nothing for a date that does not exist, such as 30 February.
std::optional<long> day_number(int year, int month, int day);

/// Reads exactly YYYY-MM-DD.
std::optional<long> parse_iso_date(std::string_view text);

/// "2020-03-09", with "T12:00:00" where `days` is not whole to the second. Empty outside the years
/// 0 to 9999.
std::string format_date(double days);

}  // namespace episeries
