#include "base/error.hpp"

#include <algorithm>

namespace episeries {

void Messages::add(Message message) {
  const auto same = [&](const Message& known) { return known.text == message.text; };
  if (std::none_of(messages_.begin(), messages_.end(), same)) {
    messages_.push_back(std::move(message));
  }
}

void Messages::add(const Messages& other) {
  for (const Message& message : other.all()) add(message);
}

}  // namespace episeries
