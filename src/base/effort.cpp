#include "base/effort.hpp"

#include <algorithm>
#include <cmath>

#include "base/interrupt.hpp"

namespace episeries {
namespace {

thread_local EffortLimit* current_effort = nullptr;

}  // namespace

EffortLimit::EffortLimit(double limit) : limit_(limit), previous_(current_effort) {
  current_effort = this;
}

EffortLimit::~EffortLimit() { current_effort = previous_; }

void EffortLimit::spend(double units) {
  EffortLimit* const effort = current_effort;
  if (effort == nullptr) return;
  effort->spent_ += units;
  if (effort->spent_ < effort->next_check_) return;
  effort->next_check_ = effort->spent_ + 1e7;
  foresee(0);
  check_interrupt();
}

void EffortLimit::foresee(double units) {
  if (current_effort != nullptr && spent() + units > current_effort->limit_) throw TooMuchEffort();
}

double EffortLimit::spent() { return current_effort == nullptr ? 0 : current_effort->spent_; }

// GMP's Toom multiplication costs about words^1.5, until its FFT takes over.
double product_effort(double bits) {
  const double words = bits / 64;
  return 50 + 3.5 * words * std::min(std::sqrt(words), 120.0);
}

double gcd_effort(double bits) { return 2 * bits + 8 * product_effort(bits) - 300; }

}  // namespace episeries
