#include "base/files.hpp"

#include <array>
#include <cerrno>
#include <memory>
#include <system_error>

#include "base/error.hpp"

namespace episeries {
namespace {
[[noreturn]] void refuse_unreadable(const std::string& name) {
  const std::string cause = std::generic_category().message(errno);
  refuse("cannot read {}: {}", name, cause);
}
}  // namespace

std::string read_stream(std::FILE* stream, const std::string& name, std::size_t limit) {
  std::string bytes;
  std::array<char, 16384> chunk{};
  while (const std::size_t count = std::fread(chunk.data(), 1, chunk.size(), stream)) {
    bytes.append(chunk.data(), count);
    if (bytes.size() > limit) refuse("{} is larger than the limit of {} MB", name, limit >> 20);
  }
  if (std::ferror(stream) != 0) refuse_unreadable(name);
  return bytes;
}

std::string read_file(const std::string& path, std::size_t limit) {
  const auto close = [](std::FILE* stream) { std::fclose(stream); };
  const std::unique_ptr<std::FILE, decltype(close)> file(std::fopen(path.c_str(), "rb"), close);
  if (!file) refuse_unreadable(path);
  return read_stream(file.get(), path, limit);
}

}  // namespace episeries
