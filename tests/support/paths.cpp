#include "support/paths.hpp"

namespace episeries::testing {

std::string program_path() { return EPISERIES_PROGRAM; }
std::string project_root() { return EPISERIES_ROOT; }

}  // namespace episeries::testing
