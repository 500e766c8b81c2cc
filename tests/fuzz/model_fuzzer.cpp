// Any bytes as a model, through to a short solve. Only a refusal or a failure may come of it.
#include <chrono>
#include <cmath>
#include <cstdint>
#include <cstdlib>

#include "base/interrupt.hpp"
#include "methods/solution.hpp"
#include "model/build.hpp"

namespace episeries {
namespace {

struct FuzzTimeIsUp {};
std::chrono::steady_clock::time_point fuzz_deadline;

bool names_an_absolute_path(const std::string& text) {
  for (const char* start : {"\"/", "“/", "”/", "„/"}) {
    if (text.find(start) != std::string::npos) return true;
  }
  return false;
}

void solve_fuzzed_model(std::string_view bytes) {
  ModelText text = decode_model(bytes, "fuzz", "no such folder");
  if (names_an_absolute_path(text.text)) return;
  text.files = std::make_shared<FileCache>(
      FileCache::Contents{{"no such folder/m.csv", ",x,y\nx,1,2\ny,3,4\n"},
                          {"no such folder/s.csv", "t,x\n0,1\n1.5,3\n"}});
  const Problem problem(build_model(text));
  const std::vector<double> times = {0, 0.5, 1, 3};
  std::vector<double> rows(times.size() * problem.model().columns.size());
  SolveOptions options;
  options.rtol = 1e-6;
  options.method = parse_method(bytes.size() % 8 == 0   ? "bdf"
                                : bytes.size() % 8 == 1 ? "rk4:0.25"
                                                        : "auto");
  const RunLog log = solve_into(problem, times, options, rows.data());
  // A value that is not a number must never come without a word.
  for (const double value : rows) {
    if (!std::isfinite(value) && log.messages.all().empty()) std::abort();
  }
}

}  // namespace
}  // namespace episeries

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace episeries;
  fuzz_deadline = std::chrono::steady_clock::now() + std::chrono::milliseconds(100);
  const InterruptScope scope([] {
    if (std::chrono::steady_clock::now() > fuzz_deadline) throw FuzzTimeIsUp();
  });
  try {
    solve_fuzzed_model({reinterpret_cast<const char*>(data), size});
  } catch (const Error&) {
    return 0;
  } catch (const FuzzTimeIsUp&) {
    return 0;
  }
  return 0;
}
