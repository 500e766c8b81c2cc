// A limit on exact and high-precision arithmetic, whose cost depends on the size of its numbers.
// Work is counted, not timed, so the same input is accepted or refused on every machine.
#pragma once

#include "episeries/error.hpp"

namespace episeries {

/// Whoever sets the limit catches this, and says what to ask for instead.
class TooMuchEffort : public InputError {
 public:
  TooMuchEffort() : InputError("the computation is past the limit on exact arithmetic") {}
};

/// Counts the calling thread's work while it lives. A unit is about a nanosecond.
class EffortLimit {
 public:
  static constexpr double usual = 6e9;

  explicit EffortLimit(double limit = usual);
  ~EffortLimit();
  EffortLimit(const EffortLimit&) = delete;
  EffortLimit& operator=(const EffortLimit&) = delete;

  /// Call before the work. Outside any limit these do nothing.
  static void spend(double units);
  /// Throws now if that much more would pass the limit.
  static void foresee(double units);
  static double spent();

 private:
  double limit_;
  double spent_ = 0;
  double next_check_ = 0;
  EffortLimit* previous_;
};

/// The effort of multiplying two integers of this size, and of their greatest common divisor.
double product_effort(double bits);
double gcd_effort(double bits);

}  // namespace episeries
