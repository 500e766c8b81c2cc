// Matching the text in a table to the labels of an index.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace episeries {

class LabelMatcher {
 public:
  /// `labels` must outlive the matcher.
  explicit LabelMatcher(const std::vector<std::string>& labels);

  /// The label that `text` is: exactly, else ignoring case, spaces and the kind of dash.
  [[nodiscard]] std::optional<std::size_t> find(std::string_view text) const;

  /// How many of the labels are among `texts`.
  [[nodiscard]] std::size_t count_in(const std::vector<std::string_view>& texts) const;

  /// What to do about a label that is not among `texts`, going by those that match no label.
  [[nodiscard]] std::string advice(std::size_t label,
                                   const std::vector<std::string_view>& texts) const;

  [[nodiscard]] std::size_t size() const { return labels_->size(); }
  [[nodiscard]] const std::string& operator[](std::size_t label) const { return (*labels_)[label]; }

 private:
  const std::vector<std::string>* labels_;
  std::unordered_map<std::string_view, std::size_t> exact_;
  /// Nothing where two labels fold to the same text.
  std::unordered_map<std::string, std::optional<std::size_t>> folded_;
};

/// "1" for "1.0" and "1,0"; other text as it is.
std::string_view without_zero_fraction(std::string_view text);

/// Whether `text` is what a spreadsheet makes of a range such as 5-9 or 10-14: 05-Sep or Oct-14.
bool is_range_turned_date(std::string_view text);

/// The way out of that.
std::string range_turned_date_advice(std::string_view text);

}  // namespace episeries
