#include "cli/shared.hpp"

#include <unistd.h>

#include <cstdio>

#include "base/files.hpp"
#include "base/limits.hpp"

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

Flag show_flag() {
  return {"--show", "A,B", "The columns: states, derived quantities or expressions",
          Flag::Count::repeated};
}

std::vector<Flag> table_flags() {
  return {{"--time", "COLUMN", "The table's time column, if it is not found by itself"},
          {"--dates", "ORDER", "How to read 03/04/2020: dmy, mdy or ymd"},
          decimal_flag()};
}

Flag decimal_flag() {
  return {"--decimal", "MARK", "The table's decimal mark, if unclear: . or ,"};
}

TableOptions table_options(const Arguments& arguments) {
  return {arguments.text("--dates").value_or(""), arguments.text("--decimal").value_or(""),
          arguments.text("--time").value_or("")};
}

std::vector<Flag> time_flags() {
  return {{"--to", "T", "The last output time, a number or a date"},
          {"--every", "DT", "The time between outputs"},
          {"--at", "T1,T2", "Output at these times only", Flag::Count::repeated}};
}

Times requested_times(const Arguments& arguments, const Model& model) {
  Messages messages;
  Times times = output_times(
      model, {arguments.text("--to"), arguments.text("--every"), arguments.list("--at")}, messages);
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
          {"--report", "FILE.html", "Write one self-contained page"},
          {"--log", "", "Draw the values on a logarithmic scale"}};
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
