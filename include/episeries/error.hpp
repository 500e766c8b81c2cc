// What episeries throws, and what it says when it does not.
#pragma once

#include <stdexcept>
#include <string>

#define EPISERIES_API __attribute__((visibility("default")))

namespace episeries {

/// The base of every exception thrown by the library. `what()` is fit to show to a user.
class EPISERIES_API Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The model, a file or an argument is wrong, or past a stated limit.
class EPISERIES_API InputError : public Error {
 public:
  using Error::Error;
};

/// The input was sound but the computation failed, as when a solution blows up.
class EPISERIES_API ComputationError : public Error {
 public:
  using Error::Error;
};

/// Something to know about a result. The library returns these and never prints.
struct Message {
  enum class Kind { note, warning };
  Kind kind = Kind::note;
  std::string text;
};

}  // namespace episeries
