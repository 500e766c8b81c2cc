#include "report/numbers.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "report/escape.hpp"

namespace episeries {
namespace {

/// Appends the values whose sign is not to be shown or that have no digits.
bool append_special_number(std::string& text, double value) {
  if (value != 0 && std::isfinite(value)) return false;
  if (std::isinf(value)) {
    text += value > 0 ? "inf" : "-inf";
  } else {
    text += value == 0 ? "0" : "nan";
  }
  return true;
}

template <class... Style>
void append_chars(std::string& text, double value, Style... style) {
  std::array<char, 32> chars{};
  const char* end = std::to_chars(chars.data(), chars.data() + chars.size(), value, style...).ptr;
  text.append(chars.data(), static_cast<std::size_t>(end - chars.data()));
}

std::string_view take_digit_run(std::string_view& text) {
  std::size_t count = 0;
  while (count < text.size() && text[count] >= '0' && text[count] <= '9') ++count;
  const std::string_view digits = text.substr(0, count);
  text.remove_prefix(count);
  return digits;
}

bool take_mark(std::string_view& text, char mark) {
  if (!text.starts_with(mark)) return false;
  text.remove_prefix(1);
  return true;
}

/// Whether it was a minus.
bool take_minus_or_plus(std::string_view& text) {
  return !take_mark(text, '+') && take_mark(text, '-');
}

}  // namespace

void append_round_trip(std::string& text, double value) {
  if (append_special_number(text, value)) return;
  const double size = std::abs(value);
  const bool plain = size >= 1e-4 && size < 1e16;
  append_chars(text, value, plain ? std::chars_format::fixed : std::chars_format::scientific);
}

void append_significant(std::string& text, double value, int digits) {
  if (append_special_number(text, value)) return;
  append_chars(text, value, std::chars_format::general, std::clamp(digits, 1, 17));
}

std::string round_trip(double value) {
  std::string text;
  append_round_trip(text, value);
  return text;
}

std::string significant(double value, int digits) {
  std::string text;
  append_significant(text, value, digits);
  return text;
}

std::optional<NumberParts> split_number(std::string_view text) {
  NumberParts parts;
  parts.negative = take_minus_or_plus(text);
  const std::string_view start = text;
  std::size_t digits = take_digit_run(text).size();
  const bool has_point = take_mark(text, '.');
  digits += take_digit_run(text).size();
  if (digits == 0) return std::nullopt;
  parts.digits = start.substr(0, start.size() - text.size());
  if (!has_point && take_mark(text, '/')) {
    parts.denominator = take_digit_run(text);
    if (parts.denominator.empty()) return std::nullopt;
  } else if (take_mark(text, 'e') || take_mark(text, 'E')) {
    parts.negative_exponent = take_minus_or_plus(text);
    parts.exponent = take_digit_run(text);
    if (parts.exponent.empty()) return std::nullopt;
    while (parts.exponent.size() > 1 && parts.exponent[0] == '0') parts.exponent.remove_prefix(1);
  }
  if (!text.empty()) return std::nullopt;
  return parts;
}

std::string latex_number(std::string_view number) {
  const auto parts = split_number(number);
  if (!parts) {
    if (number == "inf") return "\\infty";
    if (number == "-inf") return "-\\infty";
    return "\\mbox{" + escape_latex(number) + "}";
  }
  std::string text = parts->negative ? "-" : "";
  if (!parts->denominator.empty()) {
    text.append("\\frac{").append(parts->digits).append("}{");
    return text.append(parts->denominator).append("}");
  }
  text += parts->digits;
  if (!parts->exponent.empty()) {
    text += parts->negative_exponent ? " \\times 10^{-" : " \\times 10^{";
    text.append(parts->exponent).append("}");
  }
  return text;
}

}  // namespace episeries
