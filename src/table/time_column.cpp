#include "table/time_column.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "base/text.hpp"
#include "table/cells.hpp"
#include "table/date_column.hpp"

namespace episeries {
namespace {

/// A header without its unit: "time" for "Time (days)".
std::string time_header_stem(const std::string& header) {
  return folded_name(header.substr(0, header.find_first_of("([")));
}

bool is_date_header(const std::string& header) {
  return is_one_of(time_header_stem(header),
                   {"date", "dates", "datum", "fecha", "datetime", "timestamp"});
}

bool is_time_header(const std::string& header) {
  return is_one_of(time_header_stem(header),
                   {"t", "time", "times", "day", "days", "week", "weeks", "month", "months", "year",
                    "years", "hour", "hours", "timedays"});
}

bool has_some_number(const Table& table, std::size_t column) {
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (is_number_cell(table.cell(row, column))) return true;
  }
  return false;
}

[[noreturn]] void refuse_time_choice(const Table& table, const std::vector<std::size_t>& columns) {
  std::vector<std::string> names;
  names.reserve(columns.size());
  for (const std::size_t column : columns) names.push_back(cited(table.headers()[column]));
  refuse("the times in {} could be in any of the columns {}; name one, as in {}", table.name(),
         listed(names), option_spellings("time", table.headers()[columns.front()]));
}

/// Of several columns, the one called by a word in `names`.
std::size_t preferred_time_column(const Table& table, const std::vector<std::size_t>& columns,
                                  std::initializer_list<std::string_view> names) {
  if (columns.size() == 1) return columns.front();
  std::vector<std::size_t> named = columns;
  std::erase_if(named, [&](std::size_t column) {
    return !is_one_of(time_header_stem(table.headers()[column]), names);
  });
  if (named.size() != 1) refuse_time_choice(table, columns);
  return named.front();
}

std::size_t find_time_column(const Table& table, const std::vector<std::size_t>& used,
                             bool has_start, Messages& messages) {
  if (!table.options().time.empty()) return table.column(table.options().time);
  std::vector<std::size_t> dated;
  std::vector<std::size_t> named;
  std::vector<std::size_t> others;
  for (std::size_t column = 0; column < table.columns(); ++column) {
    if (std::find(used.begin(), used.end(), column) != used.end()) continue;
    const std::string& header = table.headers()[column];
    if (holds_dates(table, column) || is_date_header(header)) {
      dated.push_back(column);
    } else if (has_some_number(table, column) || (is_time_header(header) && column == 0)) {
      (is_time_header(header) ? named : others).push_back(column);
    }
  }
  if (!dated.empty() || !named.empty()) {
    const std::size_t column = named.empty() || (has_start && !dated.empty())
                                   ? preferred_time_column(table, dated, {"date"})
                                   : preferred_time_column(table, named, {"t", "time"});
    if (dated.size() + named.size() > 1) {
      messages.note("the times in {} are taken from {}", table.name(),
                    table.describe_column(column));
    }
    return column;
  }
  if (others.size() > 1 && table.is_row_numbers(others.front())) others.erase(others.begin());
  // With no name to go by, only the leading column is a fair guess.
  if (others.empty() || others.front() > (table.is_row_numbers(0) ? 1U : 0U)) {
    if (others.size() != 1 || table.columns() != 2) {
      refuse("{} has no column of times or dates under a usual name; name it, as in {}",
             table.name(), option_spellings("time", "day"));
    }
  }
  messages.note("the times in {} are taken from {}", table.name(),
                table.describe_column(others.front()));
  return others.front();
}

std::vector<std::size_t> rows_with_times(const Table& table, std::size_t column,
                                         const std::vector<std::size_t>& used) {
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::string_view text = table.cell(row, column);
    const auto has_value = [&](std::size_t i) { return !is_missing_cell(table.cell(row, i)); };
    if (!is_missing_cell(text)) {
      if (!is_total_label(text)) rows.push_back(row);
    } else if (used.empty() || std::any_of(used.begin(), used.end(), has_value)) {
      refuse("{}: this row has no time in {}; fill it in or remove the row", table.where(row),
             table.describe_column(column));
    }
  }
  if (rows.empty()) refuse("{} of {} holds no times", table.describe_column(column), table.name());
  return rows;
}

/// A spreadsheet may save dates as its count of days. Turns those into days since 1970, and tells
/// whether it did: under a header such as "date", or where they fall near the start.
bool convert_serial_dates(const Table& table, std::size_t column, std::optional<long> start,
                          std::vector<Rational>& times, Messages& messages) {
  constexpr long serial_of_1970 = 25'569;
  constexpr long ten_years = 3'653;
  const bool named = is_date_header(table.headers()[column]);
  const auto [least, most] = std::minmax_element(times.begin(), times.end());
  if (named && *least > 100'000) {
    refuse("{} of {} holds large numbers, not dates; write them like 2020-03-22",
           table.describe_column(column), table.name());
  }
  if (*least < serial_of_1970 || *most > 3 * serial_of_1970) return false;
  const double first_day = least->to_double() - serial_of_1970;
  if (!named && !(start && std::abs(first_day - static_cast<double>(*start)) < ten_years)) {
    return false;
  }
  std::set<Rational> days;
  for (Rational& time : times) days.insert((time -= serial_of_1970).floor());
  if (days.size() == times.size()) {
    for (Rational& time : times) time = time.floor();
  }
  messages.note("{} of {} is read as a spreadsheet's dates, in which 43831 is 2020-01-01",
                table.describe_column(column), table.name());
  return true;
}

void sort_distinct_times(const Table& table, TimeColumn& times) {
  auto& rows = times.rows;
  const auto earlier = [](const auto& a, const auto& b) { return a.time < b.time; };
  if (!std::is_sorted(rows.begin(), rows.end(), earlier)) {
    std::stable_sort(rows.begin(), rows.end(), earlier);
  }
  for (std::size_t i = 1; i < rows.size(); ++i) {
    if (rows[i].time != rows[i - 1].time) continue;
    refuse(
        "{}: the {} {} is also on line {}; keep one row for each, by adding them up or by "
        "choosing one place or group",
        table.where(rows[i].row), times.dated() ? "date" : "time",
        cited(table.cell(rows[i].row, times.column)), table.line(rows[i - 1].row));
  }
}

}  // namespace

TimeColumn read_time_column(const Table& table, const std::vector<std::size_t>& used,
                            std::optional<long> start, Messages& messages) {
  TimeColumn result;
  const std::size_t column = find_time_column(table, used, start.has_value(), messages);
  const std::vector<std::size_t> rows = rows_with_times(table, column, used);
  bool dated = holds_dates(table, column) || !has_some_number(table, column);
  std::vector<Rational> times;
  if (dated) {
    times = read_date_column(table, column, rows, start);
  } else {
    for (const std::size_t row : rows) times.push_back(table.exact_number(row, column).value());
    dated = convert_serial_dates(table, column, start, times, messages);
  }
  result.column = column;
  if (dated) {
    result.start = start ? start : std::min_element(times.begin(), times.end())->floor().to_long();
  }
  for (std::size_t i = 0; i < rows.size(); ++i) {
    result.rows.push_back({rows[i], times[i] - result.start.value_or(0)});
  }
  sort_distinct_times(table, result);
  return result;
}

}  // namespace episeries
