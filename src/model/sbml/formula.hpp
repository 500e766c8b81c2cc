// Formulas on their way from MathML to text. They are immutable and share their parts, and each
// knows its size when written out, so nested function definitions cannot grow without a limit.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace episeries::sbml {

struct Term;
/// Null where the file has no math.
using Formula = std::shared_ptr<const Term>;

/// In all the formulas of a model, once its functions are written out.
inline constexpr std::size_t most_terms = 1'000'000;

struct Term {
  /// From `any` on they are operators, each binding tighter than the one before.
  enum class Kind : std::uint8_t {
    number,
    time,
    pi,
    symbol,   ///< `text` is its id.
    initial,  ///< S(0)
    rate,     ///< S'
    call,     ///< `text` is the function.
    any,
    all,
    denial,
    comparison,  ///< `text` is the relation.
    sum,
    difference,
    product,
    quotient,
    negation,
    power,
  };

  Kind kind = Kind::number;
  std::string text;
  std::vector<Formula> operands;
  std::size_t size = 1;
  int depth = 1;

  [[nodiscard]] bool names_symbol() const { return kind >= Kind::symbol && kind <= Kind::rate; }
  [[nodiscard]] bool is_condition() const { return kind >= Kind::any && kind <= Kind::comparison; }
  [[nodiscard]] bool is_number(std::string_view digits) const {
    return kind == Kind::number && text == digits;
  }
};

/// Refuses a formula that is too large or too deep.
Formula term(Term::Kind kind, std::string text, std::vector<Formula> operands = {});
[[noreturn]] void refuse_formula_size();

/// The shortest decimal that gives `value`; infinity is 1/0, and NaN 0/0.
Formula number(double value);
Formula symbol(std::string id);
Formula call(std::string function, std::vector<Formula> arguments);
Formula times(const Formula& a, const Formula& b);
Formula over(const Formula& a, const Formula& b);
Formula minus(const Formula& a, const Formula& b);
/// `formula != 0`, unless it is a condition already.
Formula as_condition(const Formula& formula);

void for_each_term(const Formula& formula, const std::function<void(const Term&)>& visit);
/// With each term that has no operands replaced by `replace(it)`.
Formula with_leaves(const Formula& formula, const std::function<Formula(const Formula&)>& replace);

/// In the language, with no more brackets than it needs. `spell` gives the name of each id, and of
/// pi for the empty id.
std::string formula_text(const Formula& formula,
                         const std::function<std::string(const std::string&)>& spell);

}  // namespace episeries::sbml
