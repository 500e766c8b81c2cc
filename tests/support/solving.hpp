// Solving model text in a line.
#pragma once

#include <string>
#include <vector>

#include "episeries/episeries.hpp"

namespace episeries::testing {

/// The model at the top of the README, to which lines can be added.
inline const std::string base_sir =
    "beta = 0.3; gamma = 1/10; N = S + I + R; S(0) = 999; I(0) = 1; R(0) = 0\n"
    "infection: S -> I @ beta*S*I/N\n"
    "recovery: I -> R @ gamma*I\n";

/// The value of `shown` at `time`.
double value_at(const std::string& text, const std::string& shown, double time,
                const std::string& method = "auto");

/// 0, every, 2*every, ... up to `end`.
std::vector<double> grid(double end, double every);

/// A run's notes and warnings, a line each.
std::string said(const Trajectory& run);

}  // namespace episeries::testing

#define EXPECT_RELATIVE(actual, expected, tolerance) \
  EXPECT_NEAR((actual) / (expected), 1, tolerance)
