// Throwing errors and collecting notes, with fmt's format strings.
#pragma once

#include <fmt/core.h>

#include <string>
#include <utility>
#include <vector>

#include "episeries/error.hpp"

namespace episeries {

template <class... Args>
[[noreturn]] void refuse(fmt::format_string<Args...> format, Args&&... args) {
  throw InputError(fmt::format(format, std::forward<Args>(args)...));
}

template <class... Args>
[[noreturn]] void fail(fmt::format_string<Args...> format, Args&&... args) {
  throw ComputationError(fmt::format(format, std::forward<Args>(args)...));
}

/// The notes and warnings of one computation, each kept once.
class Messages {
 public:
  template <class... Args>
  void note(fmt::format_string<Args...> format, Args&&... args) {
    add({Message::Kind::note, fmt::format(format, std::forward<Args>(args)...)});
  }
  template <class... Args>
  void warn(fmt::format_string<Args...> format, Args&&... args) {
    add({Message::Kind::warning, fmt::format(format, std::forward<Args>(args)...)});
  }
  void add(Message message);
  void add(const Messages& other);
  [[nodiscard]] const std::vector<Message>& all() const { return messages_; }

 private:
  std::vector<Message> messages_;
};

}  // namespace episeries
