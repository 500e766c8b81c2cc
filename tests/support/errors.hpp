#pragma once

#include <string>

#include "episeries/error.hpp"

namespace episeries::testing {

/// The message of the `Expected` that `action` throws, or "nothing was thrown".
template <class Expected = InputError, class Action>
std::string error_of(const Action& action) {
  try {
    action();
  } catch (const Expected& error) {
    return error.what();
  }
  return "nothing was thrown";
}

}  // namespace episeries::testing
