// Text to syntax. Every function throws an InputError that points at the fault.
#pragma once

#include <vector>

#include "model/syntax.hpp"

namespace episeries {

Syntax parse_statements(const Sources& sources, Span text);

/// `name=value`, or several with commas between.
std::vector<AssignmentSyntax> parse_settings(const Sources& sources, Span text);

/// Expressions with commas between.
std::vector<Expression> parse_expressions(const Sources& sources, Span text);

}  // namespace episeries
