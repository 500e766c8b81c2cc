#include "support/browser.hpp"

#include <filesystem>
#include <stdexcept>

#include "support/scratch.hpp"

namespace episeries::testing {

std::optional<std::string> dom_in_browser(const std::string& path) {
  Scratch scratch;
  for (const std::string browser : {"chromium", "chromium-browser", "google-chrome"}) {
    // Ubuntu's snap can read neither the temporary folder nor, as a stub, anything at all.
    const Outcome version = scratch.run(browser + " --version");
    if (version.status != 0 || version.out.find("snap") != std::string::npos) continue;
    std::filesystem::copy_file(path, scratch.path("page.html"));
    const Outcome outcome =
        scratch.run("HOME=\"$PWD\" timeout 120 " + browser +
                    " --headless --no-sandbox --disable-gpu --disable-dev-shm-usage --no-first-run"
                    " --disable-background-networking --disable-component-update --disable-sync"
                    " --host-resolver-rules='MAP * ~NOTFOUND' --user-data-dir=\"$PWD/profile\""
                    " --dump-dom \"file://$PWD/page.html\"");
    if (outcome.status != 0) throw std::runtime_error(browser + " failed: " + outcome.err);
    return outcome.out;
  }
  return std::nullopt;
}

std::optional<std::string> latex_errors(std::string_view body, std::string_view preamble) {
  Scratch scratch;
  if (scratch.run("command -v pdflatex").status != 0) return std::nullopt;
  scratch.write("page.tex", "\\documentclass{article}\n" + std::string(preamble) +
                                "\n\\begin{document}\n" + std::string(body) +
                                "\n\\end{document}\n");
  const Outcome outcome = scratch.run(
      "pdflatex -draftmode -interaction=nonstopmode -halt-on-error -no-shell-escape page.tex");
  return outcome.status == 0 ? "" : "pdflatex failed:\n" + outcome.out + outcome.err;
}

}  // namespace episeries::testing
