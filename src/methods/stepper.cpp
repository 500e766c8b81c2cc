#include "methods/stepper.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "model/describe.hpp"

namespace episeries {

void StepContext::check_rates(double time, std::span<const double> states) const {
  const Values values = regime.values_at(time, states);
  for (const NodeId rate : plan.rates) values.finite(rate);
}

void StepContext::give_up(double time, std::span<const double> states, std::string_view why) const {
  if (states.empty()) fail("the run cannot go past {}: {}", describe_time(model, time), why);
  // The culprit is the state that changes fastest for its size.
  std::vector<double> rates(states.size());
  expander.rates(time, states, rates);
  std::size_t fastest = 0;
  double highest_speed = -1;
  for (std::size_t i = 0; i < states.size(); ++i) {
    const double speed = std::abs(states[i]) > 1e300 || !std::isfinite(states[i])
                             ? HUGE_VAL
                             : std::abs(rates[i]) / (std::abs(states[i]) + 1e-280);
    if (speed > highest_speed) {
      highest_speed = speed;
      fastest = i;
    }
  }
  const std::string& name = model.states[fastest].name;
  const double value = states[fastest];
  const bool is_growing =
      highest_speed == HUGE_VAL || (value * rates[fastest] > 0 && highest_speed * time > 1e8);
  if (is_growing) {
    fail(
        "{} blows up near {}, where it has reached {:.3g}\n  the solution does not go on from "
        "there: check its equation, or end the run earlier",
        name, describe_time(model, time), value);
  }
  fail("the solution cannot be continued past {}: {}\n  there {} is {:.6g} and its rate is {:.3g}",
       describe_time(model, time), why, name, value, rates[fastest]);
}

bool StepContext::land_on_roots(double time, std::span<double> states, double moment,
                                double overshoot) const {
  const Tape& tape = plan.tape;
  std::vector<double> rates(states.size());
  expander.rates(time, states, rates);
  bool landed = false;
  for (const Row root : expander.limited_rows()) {
    if (tape.operation(root).kind != Operation::Kind::power) continue;
    const Row base = tape.operation(root).a;
    const auto term = single_state_term(tape, base);
    if (!term || !(regime.values()[tape.operation(root).constant] > 0)) continue;
    const double offset = base < tape.states ? 0 : regime.values()[tape.operation(base).constant];
    const double zero = -offset / regime.values()[term->weight] + 0.0;
    const double arrival = (zero - states[term->row]) / rates[term->row];
    const double size = expander.coefficient(base, 0);
    if ((arrival > 0 && arrival <= moment) || (size < 0 && -size < overshoot)) {
      states[term->row] = zero;
      landed = true;
    }
  }
  return landed;
}

double InterpolatingStepper::propose(double time, std::span<double> states, double stop) {
  const bool is_fresh = std::exchange(is_fresh_, false);
  if (is_fresh || time >= end_) advance(time, states, stop, is_fresh);
  Expander& expander = context_.expander;
  const double unit = end_ - time;
  for (Row state = 0; state < piece_.size(); ++state) {
    StepPolynomial ahead = piece_[state].shifted(-unit / length_, unit / length_);
    if (is_fresh) ahead.c[0] = states[state];
    expander.set_state(state, ahead);
  }
  expander.compose(time, unit, context_.plan.has_state_guards);
  if (!context_.plan.has_nonlinear_guards) return end_;
  // A guard's series may hold for less than the interval, which is then used in parts.
  const StepVerdict verdict = expander.judge();
  const double part = time + unit * std::max(verdict.length, 1.0 / 64);
  return verdict.is_finite && part > time ? std::min(part, end_) : end_;
}

}  // namespace episeries
