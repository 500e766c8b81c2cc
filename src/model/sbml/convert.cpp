#include "model/sbml/convert.hpp"

#include "base/error.hpp"
#include "base/text.hpp"
#include "model/sbml/document.hpp"

namespace episeries::sbml {

bool is_xml(std::string_view text) { return trimmed(text).starts_with('<'); }

std::string convert(std::string_view xml, const std::string& name) {
  try {
    Document document = read_document(screened(xml));
    arrange(document);
    return write_document(document);
  } catch (const InputError& error) {
    refuse("{}: {}", name, error.what());
  }
}

}  // namespace episeries::sbml
