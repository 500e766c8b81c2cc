#pragma once

#include "model/model.hpp"
#include "report/page.hpp"

namespace episeries {

/// Adds the model's statements as typed, in MathML, and a table of its parameters' values.
void add_model_sections(Page& page, const Model& model);

}  // namespace episeries
