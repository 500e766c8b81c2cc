// The workloads as a C++ programmer would write them by hand.
#pragma once

#include <array>
#include <cmath>
#include <cstdlib>

namespace episeries::bench {

inline constexpr int last_day = 365;

template <class Real, int Groups>
struct SeirWorkload {
  static constexpr int size = 4 * Groups;
  using State = std::array<Real, size>;

  State initial{};
  /// By column, so that the product vectorises; it includes beta and 1/N.
  std::array<std::array<Real, Groups>, Groups> contacts{};

  explicit SeirWorkload(Real beta = 0.5) {
    const auto population = [](int g) {
      return Groups == 1 ? 1e6L : 1e6L * (1 + std::cos(g * 1.0L) / 2);
    };
    for (int g = 0; g < Groups; ++g) {
      initial[g] = static_cast<Real>(population(g) - 10);
      initial[2 * Groups + g] = 10;
      long double row = 0;
      for (int h = 0; h < Groups; ++h) row += 1.0L / (1 + std::abs(g - h));
      for (int h = 0; h < Groups; ++h) {
        contacts[h][g] = static_cast<Real>(beta / (1 + std::abs(g - h)) / row / population(h));
      }
    }
  }

  void rates(const Real* __restrict y, Real* __restrict out) const {
    std::array<Real, Groups> force{};
    for (int h = 0; h < Groups; ++h) {
      for (int g = 0; g < Groups; ++g) force[g] += contacts[h][g] * y[2 * Groups + h];
    }
    for (int g = 0; g < Groups; ++g) {
      const Real infection = force[g] * y[g];
      const Real onset = y[Groups + g] * (Real(1) / 4);
      const Real recovery = y[2 * Groups + g] * (Real(1) / 5);
      out[g] = -infection;
      out[Groups + g] = infection - onset;
      out[2 * Groups + g] = onset - recovery;
      out[3 * Groups + g] = recovery;
    }
  }

  void operator()(const State& y, State& out, Real /*time*/) const { rates(y.data(), out.data()); }
};

void solve_with_cvode(int groups, double tolerance, double* rows);

}  // namespace episeries::bench
