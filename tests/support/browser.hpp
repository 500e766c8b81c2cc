// Opening what we write with the programs that users open it with. Each function gives nothing
// when its program is not installed, so that the test can skip.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace episeries::testing {

/// The document that headless Chromium builds from an HTML file, after running any scripts in it.
std::optional<std::string> dom_in_browser(const std::string& path);

/// What pdflatex objects to in `body` as the text of a bare article: empty if it compiles.
std::optional<std::string> latex_errors(std::string_view body, std::string_view preamble = {});

}  // namespace episeries::testing
