#include "methods/formula_solution.hpp"

namespace episeries {

std::unique_ptr<Solution> formula_solution(const Problem& /*problem*/, const SolveOptions& options,
                                           Horizon /*horizon*/) {
  refuse("the method {} is not available yet", options.method.name);
}

}  // namespace episeries
