#include "base/source.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "base/text.hpp"

namespace episeries {
namespace {

/// Longer lines are shown as a window around the fault.
constexpr std::size_t shown_bytes = 100;

std::string printable(std::string_view text) {
  std::string shown(text);
  const auto is_control = [](unsigned char byte) { return byte < ' ' || byte == 0x7F; };
  std::replace_if(shown.begin(), shown.end(), is_control, ' ');
  return shown;
}

std::size_t character_start(std::string_view text, std::size_t position) {
  while (position > 0 && (static_cast<unsigned char>(text[position]) & 0xC0U) == 0x80U) --position;
  return position;
}

}  // namespace

Span Sources::add(std::string name, std::string_view text) {
  const auto begin = static_cast<std::uint32_t>(buffer_.size());
  parts_.push_back({std::move(name), begin});
  buffer_.append(text).push_back('\n');
  return {begin, static_cast<std::uint32_t>(begin + text.size())};
}

const Sources::Part& Sources::part_at(std::uint32_t position) const {
  const auto starts_later = [](std::uint32_t at, const Part& part) { return at < part.begin; };
  return *std::prev(std::upper_bound(parts_.begin(), parts_.end(), position, starts_later));
}

std::size_t Sources::line(Span span) const {
  const std::string_view before = text({part_at(span.begin).begin, span.begin});
  return 1 + std::count(before.begin(), before.end(), '\n');
}

std::string Sources::describe(Span span, std::string_view cause, std::string_view way_out) const {
  std::string message(cause);
  if (!span.empty()) {
    const std::string_view all = buffer_;
    const std::size_t line_begin = span.begin == 0 ? 0 : all.rfind('\n', span.begin - 1) + 1;
    const std::size_t line_end = all.find('\n', span.begin);
    const std::size_t column = character_count(all.substr(line_begin, span.begin - line_begin)) + 1;

    const bool cut_left = span.begin - line_begin > shown_bytes;
    const bool cut_right = line_end - span.begin > shown_bytes;
    const std::size_t from =
        cut_left ? character_start(all, span.begin - shown_bytes / 2) : line_begin;
    const std::size_t to = cut_right ? character_start(all, span.begin + shown_bytes) : line_end;
    const std::size_t indent =
        character_count(all.substr(from, span.begin - from)) + (cut_left ? 3 : 0);
    const std::size_t width =
        character_count(all.substr(span.begin, std::min<std::size_t>(span.end, to) - span.begin));
    message = fmt::format("{}:{}:{}: {}\n    {}{}{}\n    {}{}", part_at(span.begin).name,
                          line(span), column, cause, cut_left ? "..." : "",
                          printable(all.substr(from, to - from)), cut_right ? "..." : "",
                          std::string(indent, ' '), std::string(std::max<size_t>(width, 1), '^'));
  }
  if (!way_out.empty()) message += fmt::format("\n  {}", way_out);
  return message;
}

void Sources::refuse(Span span, std::string_view cause, std::string_view way_out) const {
  throw InputError(describe(span, cause, way_out));
}

}  // namespace episeries
