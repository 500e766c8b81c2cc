// The flags that several commands take, and what they mean.
#pragma once

#include <chrono>

#include "cli/command.hpp"
#include "methods/solution.hpp"
#include "model/build.hpp"
#include "report/output.hpp"
#include "report/row_writer.hpp"

namespace episeries::cli {

/// MODEL and --set.
std::vector<Flag> model_flags();
/// The text that MODEL names; "-" is standard input.
ModelText model_text(const Arguments& arguments);
/// Builds it with --set, and --show if the command has that, and prints its warnings.
Model load_model(const Arguments& arguments);
Model load_model(const Arguments& arguments, const ModelText& text);

/// --to, --every and --at.
std::vector<Flag> time_flags();
Times requested_times(const Arguments& arguments, const Model& model);

/// --rtol and --atol.
std::vector<Flag> tolerance_flags();
/// With the last --method, if the command has that.
SolveOptions solve_options(const Arguments& arguments);

/// --format and -o.
std::vector<Flag> output_flags();
/// --plot and --report.
std::vector<Flag> picture_flags();

/// Where a command's results go. The files are opened at once, so that a bad path is refused before
/// the work, and take their places only on commit().
class Destinations {
 public:
  /// Refuses to write over MODEL, the model's data files or `other_inputs`. With no --format and no
  /// telling extension, a terminal gets a table and anything else `piped`.
  Destinations(const Arguments& arguments, const Model& model,
               std::vector<std::string> other_inputs = {}, Format piped = Format::csv);

  /// Opens the file that a further flag names, if it was given.
  Output* open(const std::string& flag);
  void commit();

  Output& main() { return *main_; }
  [[nodiscard]] Format format() const { return format_; }
  /// Null unless asked for.
  Output* plot() { return plot_; }
  Output* report() { return report_; }

 private:
  const Arguments& arguments_;
  std::vector<std::string> taken_;
  std::vector<std::unique_ptr<Output>> outputs_;
  Output* main_ = nullptr;
  Output* plot_ = nullptr;
  Output* report_ = nullptr;
  Format format_;
};

/// To standard error, behind "note:" or "warning:".
void print_messages(const Messages& messages);

/// One line on a terminal's standard error, shown once the work has taken a while.
class ProgressLine {
 public:
  ProgressLine();
  ~ProgressLine();
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;

  void show(const std::string& text);

 private:
  bool is_terminal_;
  bool is_shown_ = false;
  std::chrono::steady_clock::time_point next_;
};

}  // namespace episeries::cli
