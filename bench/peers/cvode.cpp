// CVODE at its best on these non-stiff workloads: Adams with fixed-point iteration.
#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>

#include <algorithm>

#include "workload.hpp"

namespace episeries::bench {
namespace {

template <int Groups>
void solve_with_adams(double tolerance, double* rows) {
  static const SeirWorkload<double, Groups> workload;
  SUNContext context = nullptr;
#if SUNDIALS_VERSION_MAJOR >= 7
  SUNContext_Create(SUN_COMM_NULL, &context);
#else
  SUNContext_Create(nullptr, &context);
#endif
  auto state = workload.initial;
  N_Vector y = N_VMake_Serial(workload.size, state.data(), context);
  void* memory = CVodeCreate(CV_ADAMS, context);
  const auto rates = [](double, N_Vector at, N_Vector out, void*) {
    workload.rates(NV_DATA_S(at), NV_DATA_S(out));
    return 0;
  };
  CVodeInit(memory, rates, 0, y);
  CVodeSStolerances(memory, tolerance, tolerance);
  SUNNonlinearSolver iteration = SUNNonlinSol_FixedPoint(y, 0, context);
  CVodeSetNonlinearSolver(memory, iteration);
  for (int day = 0; day <= last_day; ++day) {
    double reached = 0;
    if (day > 0) CVode(memory, day, y, &reached, CV_NORMAL);
    rows = std::copy(state.begin(), state.end(), rows);
  }
  CVodeFree(&memory);
  SUNNonlinSolFree(iteration);
  N_VDestroy(y);
  SUNContext_Free(&context);
}

}  // namespace

void solve_with_cvode(int groups, double tolerance, double* rows) {
  (groups == 1 ? solve_with_adams<1> : solve_with_adams<16>)(tolerance, rows);
}

}  // namespace episeries::bench
