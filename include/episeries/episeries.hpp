// The C++ interface of episeries.
//
//     const auto model = episeries::load("sir");
//     const auto run = model.solve({0, 10, 20}, {.params = {{"beta", 0.4}}});
//     std::cout << run["I"].back();
#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "episeries/error.hpp"

namespace episeries {

/// Fields may be added at the end, so set them by name.
struct Options {
  /// Values for parameters and initial values: "beta", "I(0)", "N[child]".
  std::map<std::string, double> params{};
  /// As after --method.
  std::string method = "auto";
  double rtol = 1e-10;
  double atol = 0;
  /// The columns, as after --show; by default the states.
  std::vector<std::string> show{};
};

struct EPISERIES_API Trajectory {
  std::vector<double> t;
  std::vector<std::string> names;
  /// A row for each time, with a value for each name.
  std::vector<double> values;
  std::vector<Message> messages;

  /// One column. Throws InputError for an unknown name.
  std::vector<double> operator[](const std::string& name) const;
};

class Workbench;

/// A checked and compiled model. Copies are cheap, and threads may share one.
class EPISERIES_API EpidemicModel {
 public:
  /// The states, in the order of their initial values.
  [[nodiscard]] std::vector<std::string> states() const;
  /// The parameters and initial values.
  [[nodiscard]] std::map<std::string, double> parameters() const;
  /// The output times of the model's `time` line.
  [[nodiscard]] std::vector<double> times() const;

  /// `times` start at or after 0 and never fall. Throws InputError or ComputationError.
  [[nodiscard]] Trajectory solve(std::vector<double> times, const Options& options = {}) const;

 private:
  friend EpidemicModel load(const std::string& path_or_name);
  friend EpidemicModel parse(const std::string& text);
  explicit EpidemicModel(std::shared_ptr<const Workbench> workbench);

  std::shared_ptr<const Workbench> workbench_;
};

/// Reads a .epi or SBML file, or takes a built-in model. Throws InputError.
EPISERIES_API EpidemicModel load(const std::string& path_or_name);

/// Reads a model from text. Its data files are looked for in the current folder.
EPISERIES_API EpidemicModel parse(const std::string& text);

}  // namespace episeries
