#include "studies/fit_r0.hpp"
namespace episeries {
DerivedFunction r0_function(const Model&, const Unknowns&, const Coordinates&, Messages&) {
  return {};
}
}  // namespace episeries
