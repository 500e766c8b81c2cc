#include "methods/crossing_search.hpp"

#include <algorithm>
#include <cmath>

namespace episeries {

void search_for_crossing(const Plan& plan, const Regime& regime, std::uint32_t guard,
                         const StepPolynomial& argument, double& length,
                         std::vector<Crossing>& crossings) {
  // Crossings this close are one: the same threshold in two like groups, say.
  constexpr double together = 1 + 1e-13;
  const bool can_slide = plan.slides[guard] != no_node;
  const auto [low, high] = regime.bounds(guard);
  for (const auto& [bound, direction] : {std::pair(low, -1), {high, 1}}) {
    if (std::isinf(bound)) continue;
    StepPolynomial room = argument.above(bound, -direction);
    if (low == high) room.c[0] = 0;
    // A slide ends along the threshold's tangent, where the slope is only the error of that time.
    if (can_slide && room.c[0] <= 0 && std::abs(room.c[1]) < 1e-7 * std::abs(room.c[2]))
      room.c[1] = 0;
    const auto exit = room.first_descent(length * together);
    if (!exit) continue;
    if (*exit * together < length) crossings.clear();
    length = std::min(length, *exit);
    crossings.push_back({guard, direction});
  }
}

std::vector<bool> rows_in_use(const Plan& plan, const Regime& regime) {
  if (!plan.has_branches) return {};
  std::vector<Row> guarded;
  for (std::size_t i = 0; i < plan.tape.guards.size(); ++i) {
    const Guard& guard = plan.tape.guards[i];
    if (!guard.is_clock() && regime.is_live(i)) guarded.push_back(guard.row);
  }
  return live_rows(
      plan.tape, [&](NodeId id) { return regime.values()[id] != 0; }, std::move(guarded));
}

}  // namespace episeries
