#include "model/sbml/formula.hpp"

#include <algorithm>
#include <cmath>

#include "base/error.hpp"
#include "base/limits.hpp"

namespace episeries::sbml {
namespace {

class FormulaPrinter {
 public:
  using enum Term::Kind;

  explicit FormulaPrinter(const std::function<std::string(const std::string&)>& spell)
      : spell_(spell) {}

  std::string take() { return std::move(text_); }

  void print(const Term& it) {
    if (text_.size() > limits::model_bytes) refuse_formula_size();
    switch (it.kind) {
      case number: text_ += it.text; return;
      case time: text_ += 't'; return;
      case pi: text_ += spell_(""); return;
      case symbol: text_ += spell_(it.text); return;
      case initial: text_ += spell_(it.text) + "(0)"; return;
      case rate: text_ += spell_(it.text) + "'"; return;
      case call:
        text_ += it.text + '(';
        join(it, ", ", any, any);
        text_ += ')';
        return;
      case any: return join(it, " or ", denial, denial);
      case all: return join(it, " and ", denial, denial);
      case denial: text_ += "not "; return operand(*it.operands[0], sum);
      case comparison: return join(it, ' ' + it.text + ' ', sum, sum);
      case sum: return join(it, " + ", sum, product);
      case difference: return join(it, " - ", sum, product);
      case product: return join(it, "*", product, product);
      case quotient: return join(it, "/", product, power);
      case negation: text_ += '-'; return bracketed(*it.operands[0], needs_brackets(it));
      case power:
        bracketed(*it.operands[0], it.operands[0]->kind >= any);
        text_ += '^';
        return bracketed(*it.operands[1], it.operands[1]->kind >= any);
    }
  }

 private:
  static bool needs_brackets(const Term& negated) {
    const Term::Kind kind = negated.operands[0]->kind;
    return kind >= any && (kind < product || kind == negation);
  }

  void bracketed(const Term& it, bool wanted) {
    if (wanted) text_ += '(';
    print(it);
    if (wanted) text_ += ')';
  }

  void operand(const Term& it, Term::Kind loosest) {
    bracketed(it, it.kind >= any && it.kind < loosest);
  }

  void join(const Term& it, const std::string& separator, Term::Kind first, Term::Kind rest) {
    for (std::size_t i = 0; i < it.operands.size(); ++i) {
      if (i > 0) text_ += separator;
      const Term& part = *it.operands[i];
      if (i > 0 && it.kind >= sum && part.kind == negation) {
        bracketed(part, true);
      } else {
        operand(part, i == 0 ? first : rest);
      }
    }
  }

  const std::function<std::string(const std::string&)>& spell_;
  std::string text_;
};

/// "1e-07" as "1e-7", and "1e+20" as "1e20".
std::string with_plain_exponent(std::string digits) {
  const std::size_t e = digits.find('e');
  if (e == std::string::npos) return digits;
  if (digits[e + 2] == '0') digits.erase(e + 2, 1);
  if (digits[e + 1] == '+') digits.erase(e + 1, 1);
  return digits;
}

}  // namespace

void refuse_formula_size() {
  refuse(
      "with its function definitions written out, the model is past the limit of {} terms or {} MB",
      most_terms, limits::model_bytes >> 20);
}

Formula term(Term::Kind kind, std::string text, std::vector<Formula> operands) {
  Term result{kind, std::move(text), std::move(operands)};
  for (const Formula& operand : result.operands) {
    result.size += operand->size;
    result.depth = std::max(result.depth, operand->depth + 1);
  }
  if (result.size > most_terms) refuse_formula_size();
  if (result.depth > limits::nesting) {
    refuse(
        "a formula is nested past the limit of {}\n  give its inner parts assignment rules of "
        "their own",
        limits::nesting);
  }
  return std::make_shared<const Term>(std::move(result));
}

Formula number(double value) {
  if (value < 0) return term(Term::Kind::negation, "", {number(-value)});
  if (!std::isfinite(value)) return over(number(std::isnan(value) ? 0 : 1), number(0));
  return term(Term::Kind::number, with_plain_exponent(fmt::format("{}", std::abs(value))));
}

Formula symbol(std::string id) { return term(Term::Kind::symbol, std::move(id)); }

Formula call(std::string function, std::vector<Formula> arguments) {
  return term(Term::Kind::call, std::move(function), std::move(arguments));
}

Formula times(const Formula& a, const Formula& b) {
  if (a->is_number("1") || b->is_number("0")) return b;
  if (b->is_number("1") || a->is_number("0")) return a;
  return term(Term::Kind::product, "", {a, b});
}

Formula over(const Formula& a, const Formula& b) { return term(Term::Kind::quotient, "", {a, b}); }

Formula minus(const Formula& a, const Formula& b) {
  return term(Term::Kind::difference, "", {a, b});
}

Formula as_condition(const Formula& formula) {
  if (formula->is_condition()) return formula;
  return term(Term::Kind::comparison, "!=", {formula, number(0)});
}

void for_each_term(const Formula& formula, const std::function<void(const Term&)>& visit) {
  if (!formula) return;
  visit(*formula);
  for (const Formula& operand : formula->operands) for_each_term(operand, visit);
}

Formula with_leaves(const Formula& formula, const std::function<Formula(const Formula&)>& replace) {
  if (formula->operands.empty()) return replace(formula);
  std::vector<Formula> operands;
  for (const Formula& operand : formula->operands)
    operands.push_back(with_leaves(operand, replace));
  if (operands == formula->operands) return formula;
  return term(formula->kind, formula->text, std::move(operands));
}

std::string formula_text(const Formula& formula,
                         const std::function<std::string(const std::string&)>& spell) {
  FormulaPrinter printer(spell);
  printer.print(*formula);
  return printer.take();
}

}  // namespace episeries::sbml
