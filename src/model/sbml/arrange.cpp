// Puts a document in the language's terms.
#include <utility>

#include "base/error.hpp"
#include "model/sbml/document.hpp"

namespace episeries::sbml {
namespace {

/// What changes during a run, and what does so because an event sets a parameter.
struct Changing {
  IdSet at_all;
  IdSet by_parameter;
};

/// Adds to `ids` whatever has a rule, or else a start, that uses one of them, however indirectly.
void spread_through(const Document& document, IdSet& ids, bool starts_too = false) {
  std::unordered_map<std::string, std::vector<const std::string*>> users;
  for (const Entity& entity : document.entities()) {
    for_each_term(entity.rule || !starts_too ? entity.rule : entity.start, [&](const Term& it) {
      if (it.names_symbol()) users[it.text].push_back(&entity.id);
    });
  }
  for (std::vector<std::string> open(ids.begin(), ids.end()); !open.empty();) {
    const auto& next = users[open.back()];
    open.pop_back();
    for (const std::string* user : next) {
      if (ids.insert(*user).second) open.push_back(*user);
    }
  }
}

Changing find_changing(const Document& document) {
  Changing changing;
  for (const Entity& entity : document.entities()) {
    if (entity.is_state || entity.is_event_target) changing.at_all.insert(entity.id);
    if (!entity.is_state && entity.is_event_target) changing.by_parameter.insert(entity.id);
    for_each_term(entity.rule, [&](const Term& it) {
      if (it.kind == Term::Kind::time) changing.at_all.insert(entity.id);
      if (it.kind != Term::Kind::rate) return;
      changing.at_all.insert(entity.id);
      changing.by_parameter.insert(entity.id);
    });
  }
  spread_through(document, changing.at_all);
  spread_through(document, changing.by_parameter);
  return changing;
}

/// Leaves on each side the species that the reaction changes, with their conversion factors.
void arrange_reaction(Document& document, Reaction& reaction) {
  std::string unchanged;
  for (auto* side : {&reaction.from, &reaction.to}) {
    std::erase_if(*side, [&](const Participant& participant) {
      if (!document[participant.species].is_boundary) return false;
      unchanged += (unchanged.empty() ? "" : ", ") + participant.species;
      return true;
    });
    for (Participant& participant : *side) {
      Entity& species = document[participant.species];
      if (species.is_constant || species.rule || species.rate) {
        refuse(
            "the reaction {} changes {}, which is constant or has a rule\n  give the species "
            "boundaryCondition=\"true\"",
            reaction.id, species.id);
      }
      species.has_flows = true;
      if (!species.conversion_factor) continue;
      participant.coefficient = times(participant.coefficient, species.conversion_factor);
    }
  }
  if (unchanged.empty()) return;
  std::string& comment = document[reaction.id].comment;
  comment += (comment.empty() ? "" : "; ") + ("boundary species: " + unchanged);
}

void find_states(Document& document) {
  for (const Trigger& event : document.events) {
    for (const Change& change : event.changes) document[change.target].is_event_target = true;
  }
  for (Entity& entity : document.entities()) {
    const bool is_free = !entity.is_constant && !entity.is_boundary && !entity.rule;
    entity.is_state = entity.rate ||
                      (entity.kind == Entity::Kind::species && (is_free || entity.is_event_target));
  }
}

void give_amount(Document& document, Entity& species) {
  const Formula size = symbol(species.compartment);
  Entity& amount = document.add_fresh(Entity::Kind::species, species.id + "_amount",
                                      "the amount of " + species.id);
  if (const Formula& start = species.start) {
    const bool is_given = start->kind == Term::Kind::quotient &&
                          start->operands[1]->kind == Term::Kind::symbol &&
                          start->operands[1]->text == species.compartment;
    amount.start = is_given ? start->operands[0] : times(start, size);
    // A size that starts from this concentration must not go round through the amount.
    if (Formula& first_size = document[species.compartment].start; first_size && !is_given) {
      first_size = with_leaves(first_size, [&](const Formula& leaf) {
        return leaf->kind == Term::Kind::symbol && leaf->text == species.id ? start : leaf;
      });
    }
  }
  amount.is_state = std::exchange(species.is_state, false);
  amount.has_flows = std::exchange(species.has_flows, false);
  amount.is_event_target = std::exchange(species.is_event_target, false);
  species.amount = amount.id;
  species.start = nullptr;
  species.rule = over(symbol(amount.id), size);
}

/// What changes, and what may become a state because its start uses something that does.
IdSet unsteady_ids(const Document& document) {
  IdSet ids = find_changing(document).at_all;
  spread_through(document, ids, true);
  return ids;
}

/// When a compartment changes, it is the amounts in it that carry over, so they become the states.
void separate_amounts(Document& document) {
  std::vector<Entity*> candidates;
  for (Entity& entity : document.entities()) {
    if (entity.is_concentration && !entity.rule && !entity.rate) candidates.push_back(&entity);
  }
  // A concentration that now changes may be in the rule of another compartment.
  constexpr int most_rounds = 10;
  for (int round = 0;; ++round) {
    const IdSet changing = unsteady_ids(document);
    const auto count = std::erase_if(candidates, [&](Entity* species) {
      if (changing.contains(species->compartment)) give_amount(document, *species);
      return !species->amount.empty();
    });
    if (count == 0) break;
    if (round == most_rounds) {
      refuse("compartments depend on each other's species past the limit of {} levels", round);
    }
  }
  for (Reaction& reaction : document.reactions) {
    for (auto* side : {&reaction.from, &reaction.to}) {
      for (Participant& participant : *side) {
        const std::string& amount = document[participant.species].amount;
        if (!amount.empty()) participant.species = amount;
      }
    }
  }
}

Formula rate_of(const Document& document, const Entity& entity) {
  if (entity.is_state) return term(Term::Kind::rate, entity.id);
  if (!entity.rule) return number(0);
  if (entity.amount.empty() || document[entity.compartment].rule) {
    refuse("rateOf({}) is not supported, since an assignment rule decides it", entity.id);
  }
  const Formula dilution =
      times(symbol(entity.id), rate_of(document, document[entity.compartment]));
  return over(minus(rate_of(document, document[entity.amount]), dilution),
              symbol(entity.compartment));
}

/// An initial assignment holds at t = 0 only, whereas a definition follows what it is made of. It
/// is written with S(0) where that is enough, and else becomes the start of a state that is still.
void freeze_starts(Document& document) {
  const Changing changing = find_changing(document);
  const IdSet unsteady = unsteady_ids(document);
  for (Entity& entity : document.entities()) {
    if (entity.is_state || !entity.start) continue;
    const Formula frozen = with_leaves(entity.start, [&](const Formula& leaf) {
      if (leaf->kind == Term::Kind::time) return number(0);
      if (leaf->kind == Term::Kind::rate) entity.is_state = true;
      if (leaf->kind != Term::Kind::symbol || !unsteady.contains(leaf->text)) return leaf;
      if (changing.by_parameter.contains(leaf->text) ||
          document[leaf->text].kind == Entity::Kind::reaction) {
        entity.is_state = true;
      }
      return term(Term::Kind::initial, leaf->text);
    });
    if (!entity.is_state) entity.start = frozen;
  }
}

}  // namespace

void arrange(Document& document) {
  for (Reaction& reaction : document.reactions) arrange_reaction(document, reaction);
  find_states(document);
  separate_amounts(document);
  document.for_each_formula([&](Formula& formula) {
    formula = with_leaves(formula, [&](const Formula& leaf) {
      return leaf->kind == Term::Kind::rate ? rate_of(document, document[leaf->text]) : leaf;
    });
  });
  arrange_events(document);
  freeze_starts(document);
}

}  // namespace episeries::sbml
