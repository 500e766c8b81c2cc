#pragma once

#include <string>

namespace episeries::testing {

/// The built `episeries` program.
std::string program_path();

/// The top folder of the project.
std::string project_root();

}  // namespace episeries::testing
