// The texts that a model came from, and messages that point into them.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace episeries {

/// A range of bytes in `Sources`. An empty one points nowhere.
struct Span {
  std::uint32_t begin = 0;
  std::uint32_t end = 0;
  [[nodiscard]] bool empty() const { return begin == end; }
};

/// A model file and the snippets given beside it (`--set`, `--show`), end to end in one buffer so
/// that a position is one number.
class Sources {
 public:
  Span add(std::string name, std::string_view text);

  [[nodiscard]] std::string_view text(Span span) const {
    return std::string_view(buffer_).substr(span.begin, span.end - span.begin);
  }
  [[nodiscard]] std::size_t line(Span span) const;

  /// "file:line:column: cause", the line with carets under `span`, then `way_out` if there is one.
  [[nodiscard]] std::string describe(Span span, std::string_view cause,
                                     std::string_view way_out = {}) const;

  /// Throws that description as an InputError.
  [[noreturn]] void refuse(Span span, std::string_view cause, std::string_view way_out = {}) const;

 private:
  struct Part {
    std::string name;
    std::uint32_t begin;
  };
  [[nodiscard]] const Part& part_at(std::uint32_t position) const;

  std::string buffer_;
  std::vector<Part> parts_;
};

}  // namespace episeries
