// A temporary folder in which tests write files and run the program as a user would.
#pragma once

#include <string>
#include <string_view>

namespace episeries::testing {

struct Outcome {
  int status = 0;
  std::string out;
  std::string err;
};

class Scratch {
 public:
  Scratch();
  ~Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  [[nodiscard]] std::string path(const std::string& name) const { return folder_ + "/" + name; }
  /// Returns the file's path.
  std::string write(const std::string& name, std::string_view bytes);
  [[nodiscard]] std::string read(const std::string& name) const;
  /// Runs a shell command in the folder, with the built `episeries` on its PATH.
  Outcome run(const std::string& command);

 private:
  std::string folder_;
};

}  // namespace episeries::testing
