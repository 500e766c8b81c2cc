#include "methods/stepping_solution.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "model/describe.hpp"

namespace episeries {

SteppingSolution::SteppingSolution(const Problem& problem, const SolveOptions& options,
                                   std::span<const std::uint32_t> varied)
    : run_(problem, options, varied) {}

void SteppingSolution::start(std::span<const ParameterValue> parameters, Horizon horizon) {
  run_.start(parameters, horizon.end);
  window_bases_.assign(run_.plan().window_states.size(), 0);
  windows_lose_digits_ = false;
  has_warned_ = false;
  window_start_ = window_bases_.empty() ? 0 : horizon.window_start;
}

std::size_t SteppingSolution::sample_states(std::span<const double> times, std::size_t columns,
                                            double* rows) {
  if (!run_.has_step()) {
    const std::size_t epoch = run_.epoch();
    const std::size_t passed = run_.cruise(times, columns, rows);
    if (passed > 0 || run_.epoch() != epoch) return passed;
    const bool is_over = !run_.prepare_step();
    if (run_.epoch() != epoch) return 0;
    if (is_over) {
      for (std::size_t i = 0; i < times.size(); ++i) {
        std::copy_n(run_.states().begin(), columns, rows + i * columns);
      }
      return times.size();
    }
  }
  // An output at an event's time shows the state after it, even if the two differ by a rounding.
  const double covered = run_.step_end() * (run_.ends_at_discontinuity() ? 1 - same_time : 1);
  std::size_t count = 0;
  while (count < times.size() && times[count] < covered) ++count;
  if (count > 0) {
    run_.evaluate(times.first(count), columns, rows);
    return count;
  }
  run_.finish_step();
  // A window state is brought back to near zero, so an incidence is no difference of large totals.
  if (!window_bases_.empty() &&
      run_.lower_states(run_.plan().window_states, window_bases_, windows_lose_digits_)) {
    std::fill(window_bases_.begin(), window_bases_.end(), 0);
    windows_lose_digits_ = false;
  }
  return 0;
}

void SteppingSolution::close_windows(std::span<double> states) {
  for (std::size_t i = 0; i < window_bases_.size(); ++i) {
    double& state = states[run_.plan().window_states[i]];
    const double moved = state - window_bases_[i];
    window_bases_[i] = state;
    windows_lose_digits_ = windows_lose_digits_ || std::abs(state) > 30 * std::abs(moved);
    state = moved;
  }
}

void SteppingSolution::warn_of_undefined(const Quantity& column, double time) {
  if (std::exchange(has_warned_, true)) return;
  const Model& model = run_.model();
  run_.messages().warn("{} has no value: {}", column.name,
                       describe_fault(model, model.graph, values_->all(), column.node,
                                      " at " + describe_time(model, time)));
}

void SteppingSolution::sample_derived(std::span<const double> times, double* rows) {
  const Model& model = run_.model();
  const std::size_t width = model.states.size();
  const std::size_t batch = std::clamp<std::size_t>(16384 / (width + 1), 1, 64);
  states_.resize(batch * width);
  if (window_start_ > 0) {
    while (sample_states({&window_start_, 1}, width, states_.data()) == 0) {
    }
    close_windows(states_);
    window_start_ = 0;
  }
  while (!times.empty()) {
    // A cruise passes the discontinuity at its end, so its outputs need the values from before it.
    if (epoch_ != run_.epoch()) values_ = run_.regime().values();
    epoch_ = run_.epoch();
    const std::size_t count =
        sample_states(times.first(std::min(batch, times.size())), width, states_.data());
    for (std::size_t i = 0; i < count; ++i) {
      const std::span<double> states(states_.data() + i * width, width);
      close_windows(states);
      values_->evaluate(times[i], states, run_.plan().column_nodes);
      for (const Quantity& column : model.columns) {
        *rows = (*values_)[column.node];
        if (!std::isfinite(*rows++)) warn_of_undefined(column, times[i]);
      }
    }
    times = times.subspan(count);
  }
}

void SteppingSolution::sample(std::span<const double> times, double* rows) {
  if (!run_.plan().columns_are_states) return sample_derived(times, rows);
  const std::size_t columns = run_.model().columns.size();
  while (!times.empty()) {
    const std::size_t count = sample_states(times, columns, rows);
    times = times.subspan(count);
    rows += count * columns;
  }
}

}  // namespace episeries
