// With a singularity at distance R, log|c(k)| is close to -k log R + p log k, except for dips where
// a complex pair makes the signs turn. The upper convex hull steps over the dips. Its slope is
// taken on [n/4, n/2] and on [n/2, n]; the second has half the first's share of p, which removes p.
#include "methods/radius.hpp"

#include <algorithm>
#include <cmath>

#include "methods/dtm.hpp"

namespace episeries {
namespace {

/// From one window to the next the slope, in bits a degree, falls by 1 for exp(t), by 1/2 for
/// exp(t^2) and by about 1/4 for exp(exp(t)); for a pole of order p it falls by only 2(p - 1)/n.
constexpr double entire_slope_drop = 0.2;
constexpr double algebraic_slope_change = 0.06;

/// The slope of the hull at the middle of the window. `sizes` is -infinity for a zero.
std::optional<double> hull_slope(const std::vector<double>& sizes, int first, int last) {
  const auto slope = [&](int a, int b) { return (sizes[b] - sizes[a]) / (b - a); };
  std::vector<int> hull;
  for (int k = first; k <= last; ++k) {
    if (!std::isfinite(sizes[k])) continue;
    while (hull.size() > 1 && slope(hull[hull.size() - 2], hull.back()) <= slope(hull.back(), k)) {
      hull.pop_back();
    }
    hull.push_back(k);
  }
  if (hull.size() < 2) return std::nullopt;
  const auto right = std::lower_bound(hull.begin() + 1, hull.end() - 1, (first + last) / 2);
  return slope(*(right - 1), *right);
}

double radius_from(const std::vector<Real>& series) {
  const int n = static_cast<int>(series.size()) - 1;
  std::vector<double> sizes;
  for (const Real& c : series)
    sizes.push_back(c.ball().contains_zero() ? -HUGE_VAL : c.ball().log2_size());
  const auto late = hull_slope(sizes, n / 2, n);
  const auto is_known = [](double size) { return std::isfinite(size); };
  if (!late || std::none_of(sizes.begin() + 3 * n / 4, sizes.end(), is_known)) return HUGE_VAL;
  const double change = *late - hull_slope(sizes, n / 4, n / 2).value_or(*late);
  if (change < -entire_slope_drop) return HUGE_VAL;
  const double radius =
      std::exp2(-*late - (std::abs(change) < algebraic_slope_change ? change : 0));
  if (!std::isfinite(radius)) return radius;
  return Rational::from_decimal(fmt::format("{:.2e}", radius))->to_double();
}

/// As high as about three million operations allow.
int affordable_degree(const Tape& tape) {
  const auto convolutions = static_cast<double>(
      std::count_if(tape.operations.begin(), tape.operations.end(),
                    [](const Operation& step) { return step.kind != Operation::Kind::linear; }));
  const auto passes = static_cast<double>(tape.terms.size() + 2 * tape.rows());
  int degree = 128;
  while (degree > 16 && degree * (passes + convolutions * degree / 2) > 3e6) degree -= 8;
  return degree;
}

}  // namespace

std::vector<double> convergence_radii(const SeriesStart& start) {
  const int degree = affordable_degree(start.tape);
  std::vector<double> radii(start.tape.states, NAN);
  const auto estimate = [&] {
    const auto series = dtm_series(start, *start.origin(), degree);
    for (std::size_t i = 0; i < radii.size(); ++i) {
      const auto is_lost = [](const Real& c) { return !c.is_exact() && c.ball().contains_zero(); };
      // Either the precision ran out, or the series has ended.
      if (is_lost(series[i][degree]) && is_lost(series[i][degree - 1]) &&
          RealScope::rules().bits < 16L * degree) {
        throw Undecided();
      }
      radii[i] = radius_from(series[i]);
    }
  };
  try {
    const EffortLimit effort(EffortLimit::usual / 2);
    with_rising_precision({.bits = 64 + 2L * degree}, estimate);
  } catch (const InputError&) {
    return radii;
  } catch (const ComputationError&) {
    return radii;
  }
  return radii;
}

}  // namespace episeries
