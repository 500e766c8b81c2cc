#include <algorithm>
#include <boost/numeric/odeint/integrate/integrate_times.hpp>
#include <boost/numeric/odeint/stepper/generation.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta4.hpp>
#include <functional>
#include <numeric>

#include "peers.hpp"
#include "workload.hpp"

namespace episeries::bench {
namespace {

namespace odeint = boost::numeric::odeint;

constexpr std::array peer_names = {
    "Boost.odeint dopri5",    "Boost.odeint cash_karp54",       "Boost.odeint fehlberg78",
    "Boost.odeint fixed rk4", "Boost.odeint fixed cash_karp54", "CVODE Adams"};

template <class Stepper, class Workload>
void step_evenly(Stepper stepper, const Workload& workload, int steps_a_day, double* rows) {
  auto state = workload.initial;
  using Real = typename Workload::State::value_type;
  for (int day = 0; day <= last_day; ++day) {
    rows = std::copy(state.begin(), state.end(), rows);
    for (int i = 0; i < steps_a_day; ++i)
      stepper.do_step(std::cref(workload), state, Real(0), Real(1) / steps_a_day);
  }
}

template <int Groups>
void solve_with_odeint(int peer, double tolerance, double* rows) {
  using Workload = SeirWorkload<double, Groups>;
  using State = typename Workload::State;
  static const Workload workload;
  const auto adaptively = [&](auto stepper) {
    std::array<double, last_day + 1> days{};
    std::iota(days.begin(), days.end(), 0);
    State state = workload.initial;
    odeint::integrate_times(
        stepper, std::cref(workload), state, days.begin(), days.end(), 1.0,
        [&](const State& y, double) { rows = std::copy(y.begin(), y.end(), rows); });
  };
  const auto steps_a_day = [&](double order) {
    return static_cast<int>(std::pow(1e-4 / tolerance, 1 / order)) + 1;
  };
  switch (peer) {
    case 0:
      return adaptively(
          odeint::make_dense_output(tolerance, tolerance, odeint::runge_kutta_dopri5<State>()));
    case 1:
      return adaptively(
          odeint::make_controlled(tolerance, tolerance, odeint::runge_kutta_cash_karp54<State>()));
    case 2:
      return adaptively(
          odeint::make_controlled(tolerance, tolerance, odeint::runge_kutta_fehlberg78<State>()));
    case 3: return step_evenly(odeint::runge_kutta4<State>(), workload, steps_a_day(4), rows);
    default:
      return step_evenly(odeint::runge_kutta_cash_karp54<State>(), workload, steps_a_day(5), rows);
  }
}

template <int Groups>
void solve_for_reference(double beta, double* rows) {
  using Workload = SeirWorkload<long double, Groups>;
  step_evenly(odeint::runge_kutta_fehlberg78<typename Workload::State, long double>(),
              Workload(beta), 16, rows);
}

}  // namespace
}  // namespace episeries::bench

using namespace episeries::bench;

int peer_count() { return peer_names.size(); }

const char* peer_name(int peer) { return peer_names.at(peer); }

void peer_solve(int peer, int groups, double tolerance, int repeats, double* rows) {
  for (int i = 0; i < repeats; ++i) {
    if (peer + 1 == peer_count()) {
      solve_with_cvode(groups, tolerance, rows);
    } else {
      (groups == 1 ? solve_with_odeint<1> : solve_with_odeint<16>)(peer, tolerance, rows);
    }
  }
}

void peer_reference(int groups, double beta, double* rows) {
  (groups == 1 ? solve_for_reference<1> : solve_for_reference<16>)(beta, rows);
}
