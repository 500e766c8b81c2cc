#include "table/table.hpp"

#include <fast_float/fast_float.h>

#include <cmath>
#include <numeric>

#include "base/error.hpp"
#include "base/files.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "table/cells.hpp"
#include "table/encoding.hpp"

namespace episeries {
namespace {

void check_table_options(const TableOptions& options) {
  const std::string& dates = options.dates;
  if (!dates.empty() && dates != "dmy" && dates != "mdy" && dates != "ymd") {
    refuse("the option dates is dmy, mdy or ymd, not {}", cited(dates));
  }
  if (!options.decimal.empty() && options.decimal != "." && options.decimal != ",") {
    refuse(R"(the option decimal is "." or ",", not {})", cited(options.decimal));
  }
}

void refuse_markup_as_table(std::string_view text, const std::string& name) {
  const std::string start = lower_case(trimmed(text).substr(0, 9));
  for (const std::string_view opening : {"<?xml", "<!doctype", "<html", "<table"}) {
    if (start.starts_with(opening)) {
      refuse("{} is a web page or an XML workbook, not a table in text; save it as CSV", name);
    }
  }
}

}  // namespace

std::string option_spellings(std::string_view option, std::string_view value) {
  return fmt::format(R"({0}="{1}" in a model or --{0} {1} on the command line)", option, value);
}

Table::Table(std::string name, TableOptions options, std::shared_ptr<const Records> records,
             TableLayout layout)
    : name_(std::move(name)),
      options_(std::move(options)),
      records_(std::move(records)),
      layout_(std::move(layout)) {
  check_table_options(options_);
  const std::size_t shift = layout_.corner_absent ? 1 : 0;
  for (const std::size_t place : layout_.columns) {
    const bool named = layout_.header && place >= shift;
    headers_.emplace_back(named ? records_->cell(*layout_.header, place - shift) : "");
  }
  if (options_.decimal.empty()) {
    marks_ = find_decimal_marks(*records_, layout_);
  } else {
    marks_.assign(columns(), {options_.decimal.front(), std::nullopt});
  }
}

Table Table::read(const std::string& path, const TableOptions& options) {
  return parse(read_file(path, limits::table_bytes), path, options);
}

Table Table::parse(std::string_view bytes, std::string name, const TableOptions& options) {
  if (bytes.size() > limits::table_bytes) {
    refuse("{} is larger than the limit of {} MB", name, limits::table_bytes >> 20);
  }
  const std::string text = decode_text(bytes, name);
  refuse_markup_as_table(text, name);
  auto records = std::make_shared<const Records>(Records::split(text, name));
  TableLayout layout = find_table_layout(*records, name);
  return {std::move(name), options, std::move(records), std::move(layout)};
}

Table Table::from_cells(std::string name, const std::vector<std::string>& headers,
                        const std::vector<std::vector<std::string>>& columns,
                        const TableOptions& options) {
  if (headers.size() != columns.size()) {
    refuse("{} has {} headers for {} columns", name, headers.size(), columns.size());
  }
  if (columns.empty() || columns.front().empty()) refuse("{} is empty", name);
  const std::size_t rows = columns.front().size();
  if (rows * columns.size() > limits::table_cells) {
    refuse("{} has more than the limit of {} cells", name, limits::table_cells);
  }
  auto records = std::make_shared<Records>();
  std::size_t bytes = 0;
  for (std::size_t line = 0; line <= rows; ++line) {
    for (std::size_t i = 0; i < columns.size(); ++i) {
      if (columns[i].size() != rows) refuse("the columns of {} differ in length", name);
      const std::string& text = line == 0 ? headers[i] : columns[i][line - 1];
      bytes += text.size();
      if (bytes > limits::table_bytes) {
        refuse("{} is larger than the limit of {} MB", name, limits::table_bytes >> 20);
      }
      records->add_cell(trimmed_cell(text));
    }
    records->end_record({.line = static_cast<std::uint32_t>(line)});
  }
  TableLayout layout{0, false, std::vector<std::size_t>(rows),
                     std::vector<std::size_t>(columns.size())};
  std::iota(layout.rows.begin(), layout.rows.end(), 1);
  std::iota(layout.columns.begin(), layout.columns.end(), 0);
  return {std::move(name), options, std::move(records), std::move(layout)};
}

Table Table::with_first_row_as_header() const {
  if (rows() < 2) refuse("{} has a header but no rows", name_);
  TableLayout layout = layout_;
  layout.header = layout.rows.front();
  layout.rows.erase(layout.rows.begin());
  return {name_, options_, records_, std::move(layout)};
}

std::string Table::where(std::size_t row) const { return fmt::format("{}:{}", name_, line(row)); }

std::string Table::describe_column(std::size_t column) const {
  const std::string& header = headers_[column];
  return "column " + (header.empty() ? std::to_string(column + 1) : cited(header));
}

std::optional<std::size_t> Table::find_column(std::string_view header) const {
  const std::string folded = folded_name(header);
  for (const bool exact : {true, false}) {
    std::optional<std::size_t> found;
    for (std::size_t i = 0; i < columns(); ++i) {
      if (exact ? headers_[i] != header : folded_name(headers_[i]) != folded) continue;
      if (found) {
        refuse("columns {} and {} of {} are both named {}; rename one", *found + 1, i + 1, name_,
               cited(header));
      }
      found = i;
    }
    if (found) return found;
  }
  return std::nullopt;
}

std::size_t Table::column(std::string_view header) const {
  if (const auto found = find_column(header)) return *found;
  if (!has_header()) {
    refuse("{} has no column {}: it starts with data; add a first line that names the columns",
           name_, cited(header));
  }
  std::vector<std::string> names;
  for (const std::string& name : headers_) {
    if (!name.empty()) names.push_back(cited(name));
  }
  const auto near = closest(header, headers_);
  refuse("{} has no column {}; {}", name_, cited(header),
         near && !near->empty() ? fmt::format("did you mean {}?", cited(*near))
                                : "its columns are " + listed(names));
}

bool Table::is_row_numbers(std::size_t column) const {
  if (column != 0 || !has_header() || columns() < 2) return false;
  if (!is_one_of(headers_[0], {"", "unnamed: 0", "...1", "index", "rownames"})) return false;
  for (std::size_t row = 0; row < rows(); ++row) {
    if (!is_digits(cell(row, 0))) return false;
  }
  return true;
}

std::string Table::plain_number(std::size_t row, std::size_t column) const {
  const std::string_view text = cell(row, column);
  const auto& [mark, clash] = marks_[column];
  if (clash) {
    refuse(
        "{}: {} has a decimal comma in {}, but a decimal point in {} on line {}; use one of them",
        where(clash->second), describe_column(column), cited(cell(clash->second, column)),
        cited(cell(clash->first, column)), line(clash->first));
  }
  auto plain = plain_decimal(text, mark.value_or('.'));
  if (!plain) {
    refuse("{}: {} in {} is not a number{}", where(row), cited(text), describe_column(column),
           is_number_cell(text) ? fmt::format(R"( with decimal="{}")", options_.decimal)
                                : "; correct it, or leave the cell blank if it is not known");
  }
  if (const auto other = mark ? std::nullopt : plain_decimal(text, ','); other && other != plain) {
    refuse(
        "{}: {} in {} could be {} or {}; give the decimal mark: {} for the first, "
        R"(decimal="," or --decimal , for the second)",
        where(row), cited(text), describe_column(column), *plain, *other,
        option_spellings("decimal", "."));
  }
  return std::move(*plain);
}

double Table::finite_double(const std::string& plain, std::size_t row, std::size_t column) const {
  constexpr std::size_t most_digits = 1000;
  double value = 0;
  fast_float::from_chars(plain.data(), plain.data() + plain.size(), value);
  if (!std::isfinite(value) || plain.size() > most_digits) {
    refuse("{}: {} in {} is too large or too long a number", where(row), cited(cell(row, column)),
           describe_column(column));
  }
  return value;
}

std::optional<double> Table::number(std::size_t row, std::size_t column) const {
  if (is_missing_cell(cell(row, column))) return std::nullopt;
  return finite_double(plain_number(row, column), row, column);
}

std::optional<Rational> Table::exact_number(std::size_t row, std::size_t column) const {
  if (is_missing_cell(cell(row, column))) return std::nullopt;
  const std::string plain = plain_number(row, column);
  static_cast<void>(finite_double(plain, row, column));
  return Rational::from_decimal(plain);
}

std::vector<std::optional<Rational>> Table::exact_numbers(std::size_t column) const {
  std::vector<std::optional<Rational>> values(rows());
  for (std::size_t row = 0; row < rows(); ++row) values[row] = exact_number(row, column);
  return values;
}

std::vector<std::optional<double>> Table::numbers(std::size_t column) const {
  std::vector<std::optional<double>> values(rows());
  for (std::size_t row = 0; row < rows(); ++row) values[row] = number(row, column);
  return values;
}

}  // namespace episeries
