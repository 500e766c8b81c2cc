#pragma once

#include <cstddef>
#include <cstdio>
#include <string>

namespace episeries {

/// The bytes of a file. Refuses one that is missing, unreadable or longer than `limit`.
std::string read_file(const std::string& path, std::size_t limit);

/// The same for an open stream; `name` is for messages.
std::string read_stream(std::FILE* stream, const std::string& name, std::size_t limit);

}  // namespace episeries
