#include "cli/shared.hpp"

#include <unistd.h>

#include <cstdio>
#include <filesystem>

#include "base/files.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"

namespace episeries::cli {

std::vector<Flag> model_flags() {
  return {{"MODEL", "", "A .epi or SBML file, a built-in model's name, or - for standard input",
           Flag::Count::required},
          {"--set", "NAME=VALUE", "Replace a parameter or an initial value; repeatable",
           Flag::Count::repeated}};
}

ModelText model_text(const Arguments& arguments) {
  const std::string name = arguments.text("MODEL").value_or("");
  if (name != "-") return load_model_text(name);
  return decode_model(read_stream(stdin, "standard input", limits::model_bytes), "<stdin>");
}

Model load_model(const Arguments& arguments, const ModelText& text) {
  Model model = build_model(text, {arguments.all("--set"), arguments.all("--show")});
  print_messages(model.messages);
  return model;
}

Model load_model(const Arguments& arguments) {
  return load_model(arguments, model_text(arguments));
}

std::vector<Flag> time_flags() {
  return {{"--to", "T", "The last output time, a number or a date"},
          {"--every", "DT", "The time between outputs"},
          {"--at", "T1,T2", "Output at these times only", Flag::Count::repeated}};
}

Times requested_times(const Arguments& arguments, const Model& model) {
  Messages messages;
  Times times = output_times(
      model,
      {std::nullopt, arguments.text("--to"), arguments.text("--every"), arguments.list("--at")},
      messages);
  print_messages(messages);
  return times;
}

std::vector<Flag> tolerance_flags() {
  return {{"--rtol", "R", "Relative tolerance for each compartment (default 1e-10)"},
          {"--atol", "A", "Absolute tolerance (default 0)"}};
}

SolveOptions solve_options(const Arguments& arguments) {
  SolveOptions options;
  if (const auto method = arguments.text("--method")) options.method = parse_method(*method);
  options.rtol = arguments.number("--rtol").value_or(options.rtol);
  options.atol = arguments.number("--atol").value_or(options.atol);
  return options;
}

std::vector<Flag> output_flags() {
  return {{"--format", "FORMAT", "table, csv, json, markdown or latex"},
          {"-o,--output", "FILE", "Write the result here; its extension may choose the format"}};
}

std::vector<Flag> picture_flags() {
  return {{"--plot", "FILE.svg", "Draw the result"},
          {"--report", "FILE.html", "Write one self-contained page"}};
}

Destinations::Destinations(const Arguments& arguments, const Model& model,
                           std::vector<std::string> other_inputs, Format piped)
    : arguments_(arguments), taken_(std::move(other_inputs)), format_(piped) {
  taken_.insert(taken_.end(), model.input_files.begin(), model.input_files.end());
  const std::string model_path = arguments.text("MODEL").value_or("");
  std::error_code ignored;
  if (model_path == "-") taken_.emplace_back("/dev/stdin");
  if (std::filesystem::exists(model_path, ignored)) taken_.push_back(model_path);

  const std::string path = arguments.text("--output").value_or("-");
  if (path != "-") format_ = format_for_path(path).value_or(piped);
  if (path == "-" && isatty(STDOUT_FILENO) != 0) format_ = Format::table;
  if (const auto format = arguments.text("--format")) format_ = parse_format(*format);

  if (const auto plot = arguments.text("--plot")) {
    const std::string extension = lower_case(std::filesystem::path(*plot).extension().string());
    if (!extension.empty() && extension != ".svg") {
      refuse(
          "--plot writes SVG, so it cannot make {}\n  name it .svg; rsvg-convert turns that into "
          "PDF or PNG",
          *plot);
    }
  }
  main_ = path != "-" ? open("--output")
                      : outputs_.emplace_back(std::make_unique<Output>(Output::standard())).get();
  plot_ = open("--plot");
  report_ = open("--report");
}

Output* Destinations::open(const std::string& flag) {
  const auto path = arguments_.text(flag);
  if (!path) return nullptr;
  for (const std::string& other : taken_) {
    if (same_file(*path, other)) {
      refuse(
          "{} {} would overwrite a file that this command reads or also writes\n  choose another "
          "name",
          flag, *path);
    }
  }
  taken_.push_back(*path);
  return outputs_.emplace_back(std::make_unique<Output>(Output::file(*path))).get();
}

void Destinations::commit() {
  // A full disk must show before any file is replaced. Standard output is last, as its reader may
  // have gone while the files are still wanted.
  for (auto output = outputs_.rbegin(); output != outputs_.rend(); ++output) {
    if (output->get() != main_ || arguments_.has("--output")) (*output)->flush();
  }
  for (auto output = outputs_.rbegin(); output != outputs_.rend(); ++output) (*output)->commit();
}

void print_messages(const Messages& messages) {
  for (const Message& message : messages.all()) {
    std::fprintf(stderr, "%s: %s\n", message.kind == Message::Kind::note ? "note" : "warning",
                 message.text.c_str());
  }
}

ProgressLine::ProgressLine()
    : is_terminal_(isatty(STDERR_FILENO) != 0),
      next_(std::chrono::steady_clock::now() + std::chrono::milliseconds(500)) {}

ProgressLine::~ProgressLine() {
  if (is_shown_) std::fputs("\r\033[K", stderr);
}

void ProgressLine::show(const std::string& text) {
  const auto now = std::chrono::steady_clock::now();
  if (!is_terminal_ || now < next_) return;
  next_ = now + std::chrono::milliseconds(100);
  is_shown_ = true;
  std::fprintf(stderr, "\rnote: %s\033[K", text.c_str());
}

}  // namespace episeries::cli
