#pragma once

#include <vector>

#include "methods/regime.hpp"
#include "taylor/polynomial.hpp"

namespace episeries {

/// Looks for a guard's `argument` leaving its bounds within a step. If that comes no later than the
/// `crossings` found so far, which are at `length`, it joins or replaces them and shortens
/// `length`.
void search_for_crossing(const Plan& plan, const Regime& regime, std::uint32_t guard,
                         const StepPolynomial& argument, double& length,
                         std::vector<Crossing>& crossings);

/// The rows that the rates and the live guards need in this regime; empty for all of them.
std::vector<bool> rows_in_use(const Plan& plan, const Regime& regime);

}  // namespace episeries
