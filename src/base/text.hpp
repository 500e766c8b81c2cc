// Small helpers for UTF-8 text and for messages.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace episeries {

/// Reads the character at `position` and moves past it. A broken sequence gives U+FFFD.
char32_t next_character(std::string_view text, std::size_t& position);

std::size_t character_count(std::string_view text);

/// Without ASCII white space at either end.
std::string_view trimmed(std::string_view text);

/// Removes the digits at the start of `text`, and returns them.
std::string_view take_digit_run(std::string_view& text);

/// With ASCII letters in lower case.
std::string lower_case(std::string_view text);

/// The candidate that `word` is most likely a slip for, if any is close.
std::optional<std::string> closest(std::string_view word,
                                   const std::vector<std::string>& candidates);

/// "did you mean X?" for the closest candidate, or nothing.
std::string did_you_mean(std::string_view word, const std::vector<std::string>& candidates);

/// "a, b, c", cut to "a, b, ... (40 in all)" past `most` items.
std::string listed(const std::vector<std::string>& items, std::size_t most = 12);

}  // namespace episeries
