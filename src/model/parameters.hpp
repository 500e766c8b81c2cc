#pragma once

#include <string>
#include <vector>

#include "model/model.hpp"

namespace episeries {

/// The parameters that a name stands for: one for "beta", "S(0)" or "N[child]", and every element
/// for "N". Refuses any other name.
std::vector<std::uint32_t> find_parameters(const Model& model, const std::string& name);

/// Splits "beta,C[a,b]" at the commas that are outside brackets and quotes.
std::vector<std::string> split_names(const std::string& list);

}  // namespace episeries
