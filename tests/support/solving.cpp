#include "support/solving.hpp"

namespace episeries::testing {

double value_at(const std::string& text, const std::string& shown, double time,
                const std::string& method) {
  return parse(text).solve({time}, {.method = method, .show = {shown}}).values.at(0);
}

std::vector<double> grid(double end, double every) {
  std::vector<double> times;
  for (int i = 0; i * every <= end * (1 + 1e-12); ++i) times.push_back(i * every);
  return times;
}

std::string said(const Trajectory& run) {
  std::string text;
  for (const Message& message : run.messages) text += message.text + "\n";
  return text;
}

}  // namespace episeries::testing
