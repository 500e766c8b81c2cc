#include "table/model_inputs.hpp"

#include <algorithm>
#include <unordered_set>

#include "base/calendar.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "table/cells.hpp"
#include "table/labels.hpp"
#include "table/matrix.hpp"
#include "table/time_column.hpp"

namespace episeries {
namespace {

using TableColumns = std::vector<std::size_t>;

bool is_among_columns(const TableColumns& columns, std::size_t column) {
  return std::find(columns.begin(), columns.end(), column) != columns.end();
}

/// The first column, or the next if the first only counts the rows.
std::size_t default_label_column(const Table& table) {
  if (!table.is_row_numbers(0) || is_number_cell(table.headers()[1])) return 0;
  return table.columns() > 2 || !is_number_cell(table.cell(0, 1)) ? 1 : 0;
}

/// The one column of numbers that is not `taken`.
std::size_t sole_value_column(const Table& table, const TableColumns& taken) {
  TableColumns found;
  for (std::size_t column = 0; column < table.columns(); ++column) {
    if (is_among_columns(taken, column) || table.is_row_numbers(column)) continue;
    const auto texts = column_texts(table, column);
    if (std::any_of(texts.begin(), texts.end(), is_number_cell)) found.push_back(column);
  }
  if (found.size() == 1) return found.front();
  if (found.empty()) refuse("{} has no column of values", table.name());
  std::vector<std::string> names;
  for (const std::size_t column : found) names.push_back(table.describe_column(column));
  refuse("{} has several columns of values ({}); name one after the file's name", table.name(),
         listed(names));
}

/// For each axis, the column that has most of its labels; of equals, the leftmost free one.
TableColumns find_label_columns(const Table& table, const std::vector<LabelMatcher>& axes,
                                std::optional<std::size_t> values, Messages& messages) {
  TableColumns found(axes.size(), table.columns());
  // The longest axis chooses first, because a column of 1 to 16 also has all of 1 to 4.
  TableColumns turns;
  for (std::size_t axis = 0; axis < axes.size(); ++axis) turns.push_back(axis);
  std::stable_sort(turns.begin(), turns.end(),
                   [&](std::size_t a, std::size_t b) { return axes[a].size() > axes[b].size(); });
  bool by_position = false;
  for (const std::size_t axis : turns) {
    std::size_t best_score = 0;
    bool tied = false;
    for (std::size_t column = 0; column < table.columns(); ++column) {
      if (column == values || is_among_columns(found, column)) continue;
      const std::size_t count = axes[axis].count_in(column_texts(table, column));
      const bool counts_rows = column == 0 && default_label_column(table) == 1;
      const std::size_t score = 2 * count + (counts_rows ? 1 : 2);
      tied = score == best_score || (tied && score < best_score);
      if (score > best_score) {
        best_score = score;
        found[axis] = column;
      }
    }
    if (best_score == 0) {
      refuse("{} needs a column of labels for each of the {} indices, beside its values",
             table.name(), axes.size());
    }
    by_position = by_position || tied;
  }
  if (by_position) {
    std::vector<std::string> names;
    for (const std::size_t column : found) names.push_back(table.describe_column(column));
    messages.note("the labels in {} are taken from {}", table.name(), listed(names));
  }
  return found;
}

std::string combination_name(const std::vector<LabelMatcher>& axes, std::size_t element) {
  std::vector<std::string> labels(axes.size());
  for (std::size_t axis = axes.size(); axis-- > 0;) {
    labels[axis] = cited(axes[axis][element % axes[axis].size()]);
    element /= axes[axis].size();
  }
  return (axes.size() == 1 ? "label " : "labels ") + listed(labels);
}

void require_all_labels(const Table& table, const LabelMatcher& axis, std::size_t column) {
  const auto texts = column_texts(table, column);
  std::vector<bool> seen(axis.size());
  for (const std::string_view text : texts) {
    if (const auto label = axis.find(text)) seen[*label] = true;
  }
  const auto label =
      static_cast<std::size_t>(std::find(seen.begin(), seen.end(), false) - seen.begin());
  if (label == axis.size()) return;
  refuse("{} has no row for the label {}; {}", table.name(), cited(axis[label]),
         axis.advice(label, texts));
}

/// The row of each combination of labels.
std::vector<std::size_t> rows_by_labels(const Table& table, const std::vector<LabelMatcher>& axes,
                                        const TableColumns& columns, std::size_t elements,
                                        Messages& messages) {
  std::vector<std::size_t> rows(elements, table.rows());
  std::vector<std::string> ignored;
  std::unordered_set<std::string_view> strangers;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    std::optional<std::size_t> element = 0;
    for (std::size_t axis = 0; axis < axes.size() && element; ++axis) {
      const std::string_view text = table.cell(row, columns[axis]);
      const auto label = axes[axis].find(text);
      if (!label && strangers.insert(text).second) ignored.push_back(cited(text));
      element = label ? std::optional(*element * axes[axis].size() + *label) : std::nullopt;
    }
    if (!element) continue;
    if (rows[*element] != table.rows()) {
      refuse("{}: line {} already has the {}; keep one row for each", table.where(row),
             table.line(rows[*element]), combination_name(axes, *element));
    }
    rows[*element] = row;
  }
  if (const auto gap = std::find(rows.begin(), rows.end(), table.rows()); gap != rows.end()) {
    refuse("{} has no row for the {}; add one, with 0 if that is meant", table.name(),
           combination_name(axes, static_cast<std::size_t>(gap - rows.begin())));
  }
  note_ignored_labels(table, "row", ignored, messages);
  return rows;
}

/// A column by name, where the header may be all numbers (years, say) and so look like data.
Table with_header_for(const Table& table, const std::optional<std::string>& column) {
  if (!column || table.has_header() || table.rows() < 2) return table;
  Table headed = table.with_first_row_as_header();
  return headed.find_column(*column) ? headed : table;
}

std::vector<Rational> listed_values(const Table& table, const std::vector<LabelMatcher>& axes,
                                    std::size_t elements, const std::optional<std::string>& name,
                                    Messages& messages) {
  const auto named = name ? std::optional(table.column(*name)) : std::nullopt;
  const TableColumns columns = find_label_columns(table, axes, named, messages);
  for (std::size_t axis = 0; axis < axes.size(); ++axis) {
    require_all_labels(table, axes[axis], columns[axis]);
  }
  const std::size_t column = named ? *named : sole_value_column(table, columns);
  std::vector<Rational> values;
  values.reserve(elements);
  for (const std::size_t row : rows_by_labels(table, axes, columns, elements, messages)) {
    values.push_back(required_number(table, row, column));
  }
  return values;
}

}  // namespace

std::vector<std::string> table_labels(const Table& table,
                                      const std::optional<std::string>& column) {
  const std::size_t source = column ? table.column(*column) : default_label_column(table);
  std::vector<std::string> labels;
  std::unordered_set<std::string_view> seen;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::string_view text = without_zero_fraction(table.cell(row, source));
    if (text.empty()) {
      refuse("{}: the label in {} is blank; fill it in or remove the row", table.where(row),
             table.describe_column(source));
    }
    if (!is_total_label(text) && seen.insert(text).second) labels.emplace_back(text);
  }
  if (labels.empty()) refuse("{} has no labels", table.name());
  if (labels.size() > limits::index_labels) {
    refuse("{} has more than the limit of {} labels", table.name(), limits::index_labels);
  }
  const auto mangled = std::find_if(labels.begin(), labels.end(), is_range_turned_date);
  if (mangled != labels.end() && !std::all_of(labels.begin(), labels.end(), is_range_turned_date)) {
    refuse("in {}, {}", table.name(), range_turned_date_advice(*mangled));
  }
  return labels;
}

std::vector<Rational> table_values(const Table& table,
                                   const std::vector<std::vector<std::string>>& axes,
                                   const std::optional<std::string>& column, Messages& messages) {
  std::size_t elements = 1;
  for (const auto& labels : axes) {
    elements *= labels.size();
    if (elements > limits::elements) {
      refuse("{} would give more than the limit of {} values", table.name(), limits::elements);
    }
  }
  if (axes.empty() && table.rows() != 1) {
    refuse("{} has {} rows, so what it defines needs an index to tell them apart", table.name(),
           table.rows());
  }
  const std::vector<LabelMatcher> matchers(axes.begin(), axes.end());
  if (axes.size() == 2 && !column) return matrix_values(table, matchers[0], matchers[1], messages);
  return listed_values(with_header_for(table, column), matchers, elements, column, messages);
}

TimeSeries table_series(const Table& table, const std::optional<std::string>& column,
                        std::optional<long> start, Messages& messages) {
  TableColumns used;
  if (column) used.push_back(table.column(*column));
  const TimeColumn times = read_time_column(table, used, start, messages);
  if (times.dated() && !start) {
    refuse("{} has dates, so the model needs the date of t = 0: add a line such as start {}",
           table.name(), format_date(static_cast<double>(*times.start)));
  }
  const std::size_t source = column ? used.front() : sole_value_column(table, {times.column});
  TimeSeries series;
  std::vector<std::string> gaps;
  for (const auto& [row, time] : times.rows) {
    if (auto value = table.exact_number(row, source)) {
      series.times.push_back(time);
      series.values.push_back(std::move(*value));
    } else {
      gaps.push_back(std::to_string(table.line(row)));
    }
  }
  if (series.times.empty()) {
    refuse("{} of {} holds no values", table.describe_column(source), table.name());
  }
  if (!gaps.empty()) {
    messages.note("rows of {} with no value in {} are left out: line {}", table.name(),
                  table.describe_column(source), listed(gaps, 6));
  }
  return series;
}

}  // namespace episeries
