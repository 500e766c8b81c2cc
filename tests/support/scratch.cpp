#include "support/scratch.hpp"

#include <sys/wait.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "base/error.hpp"
#include "base/files.hpp"
#include "support/paths.hpp"

namespace episeries::testing {

Scratch::Scratch() : folder_(std::filesystem::temp_directory_path() / "episeries-test-XXXXXX") {
  if (mkdtemp(folder_.data()) == nullptr) fail("cannot make {}", folder_);
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

std::string Scratch::write(const std::string& name, std::string_view bytes) {
  std::filesystem::create_directories(std::filesystem::path(path(name)).parent_path());
  std::ofstream(path(name), std::ios::binary) << bytes;
  return path(name);
}

std::string Scratch::read(const std::string& name) const {
  return read_file(path(name), std::size_t{1} << 30);
}

Outcome Scratch::run(const std::string& command) {
  const std::string programs = std::filesystem::path(program_path()).parent_path();
  const std::string script =
      fmt::format("cd '{}' && PATH='{}':\"$PATH\" && ({}\n) </dev/null >.stdout 2>.stderr", folder_,
                  programs, command);
  const int status = std::system(script.c_str());
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, read(".stdout"), read(".stderr")};
}

}  // namespace episeries::testing
