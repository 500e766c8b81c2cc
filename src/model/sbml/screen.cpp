// A first look at the XML, for what libSBML must never see. It recurses once for each level of
// nesting and each term of a sum, and takes quadratic time over long lists. Whether the XML is well
// formed is left to it.
#include <algorithm>

#include "base/error.hpp"
#include "base/text.hpp"
#include "model/sbml/document.hpp"

namespace episeries::sbml {
namespace {

constexpr std::size_t deepest_element = 400;
constexpr std::size_t most_operands = 2'000;
constexpr std::size_t most_children = 20'000;
constexpr std::size_t most_attributes = 200;

class XmlScreen {
 public:
  explicit XmlScreen(std::string_view xml) : xml_(xml) {}

  void run() {
    while ((position_ = xml_.find('<', position_)) != std::string_view::npos) {
      if (skip("<!--", "-->") || skip("<![CDATA[", "]]>") || skip("<?", "?>")) continue;
      if (sees("<!")) {
        refuse_here(
            "a DOCTYPE or ENTITY declaration is not read, since it could name other files\n  SBML "
            "needs none: remove it");
      }
      if (skip("</", ">")) {
        close();
      } else {
        open();
      }
    }
  }

 private:
  struct Element {
    bool is_operator = false;
    std::size_t children = 0;
    /// The most operands on any path down from it.
    std::size_t operands = 0;
  };

  [[nodiscard]] bool sees(std::string_view text) const {
    return xml_.substr(position_).starts_with(text);
  }

  bool skip(std::string_view begin, std::string_view end) {
    if (!sees(begin)) return false;
    position_ = std::min(xml_.find(end, position_ + begin.size()), xml_.size());
    return true;
  }

  [[noreturn]] void refuse_here(std::string_view cause) const {
    const std::string_view before = xml_.substr(0, position_);
    refuse("line {}: {}", std::count(before.begin(), before.end(), '\n') + 1, cause);
  }

  void check(std::size_t count, std::size_t most, std::string_view what) const {
    if (count > most) refuse_here(fmt::format("the XML is past the limit of {} {}", most, what));
  }

  void open() {
    ++position_;
    std::string_view name =
        xml_.substr(position_, xml_.find_first_of(" \t\n/>", position_) - position_);
    name.remove_prefix(name.find(':') + 1);
    if (!has_root_ && name != "sbml") {
      refuse("this is XML or HTML, but not SBML: it starts with <{:.40}> rather than <sbml>", name);
    }
    has_root_ = true;
    if (!open_.empty()) check(++open_.back().children, most_children, "elements in one list");
    open_.push_back({name == "apply" || name == "piecewise" || name == "lambda"});
    check(open_.size(), deepest_element, "levels of nesting");
    for (std::size_t attributes = 0; position_ < xml_.size() && !sees(">"); ++position_) {
      if (skip("\"", "\"") || skip("'", "'")) {
        check(++attributes, most_attributes, "attributes on one element");
      }
    }
    if (position_ < xml_.size() && xml_[position_ - 1] == '/') close();
  }

  void close() {
    if (open_.empty()) return;
    const Element element = open_.back();
    open_.pop_back();
    const std::size_t operands = element.operands + (element.is_operator ? element.children : 0);
    check(operands, most_operands, "operands in one nest of operators");
    if (!open_.empty()) open_.back().operands = std::max(open_.back().operands, operands);
  }

  std::string_view xml_;
  std::size_t position_ = 0;
  std::vector<Element> open_;
  bool has_root_ = false;
};

}  // namespace

std::string screened(std::string_view xml) {
  XmlScreen(xml).run();
  // The text is decoded already, so the encoding that it declares no longer holds.
  std::size_t body = xml.find('<');
  if (xml.substr(body).starts_with("<?xml") && xml.find("?>") != std::string_view::npos) {
    body = xml.find("?>") + 2;
  }
  std::string result = R"(<?xml version="1.0" encoding="UTF-8"?>)";
  result.append(static_cast<std::size_t>(std::count(xml.begin(), xml.begin() + body, '\n')), '\n');
  return result.append(xml.substr(body));
}

}  // namespace episeries::sbml
