// What one cell's text can mean, before its column is taken into account.
#pragma once

#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>

namespace episeries {

/// Without spaces of any kind at either end.
std::string_view trimmed_cell(std::string_view text);

/// The form in which names are compared: lower case, no spaces or underscores, one kind of dash.
std::string folded_name(std::string_view text);

/// Whether `text`, in any case, is one of the lower-case `words`.
bool is_one_of(std::string_view text, std::initializer_list<std::string_view> words);

/// Blank, or a spelling of NA.
bool is_missing_cell(std::string_view text);

/// The label of a row that adds up the others.
bool is_total_label(std::string_view text);

/// The number in `text` as a plain decimal ("-1234.5e-2"), given its decimal mark ('.' or ',').
std::optional<std::string> plain_decimal(std::string_view text, char mark);

/// A number with either decimal mark.
bool is_number_cell(std::string_view text);

/// A number or a date.
bool is_value_cell(std::string_view text);

/// Digits and nothing else.
bool is_digits(std::string_view text);

/// In quotes and cut short, for a message.
std::string cited(std::string_view text);

}  // namespace episeries
