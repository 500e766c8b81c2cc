#include "model/values.hpp"

#include <algorithm>
#include <cmath>

#include "model/describe.hpp"
#include "model/evaluate.hpp"

namespace episeries {

Values::Values(const Model& model, const Graph& graph)
    : model_(&model),
      graph_(&graph),
      values_(graph.size()),
      given_(model.parameters.size(), NAN),
      initial_states_(model.states.size()) {}

double Values::compute(NodeId id, double time, std::span<const double> states) const {
  const Node& node = (*graph_)[id];
  if (node.op == Op::time) return time;
  if (node.op == Op::state) return states[node.index()];
  if (node.op == Op::parameter && !std::isnan(given_[node.index()])) return given_[node.index()];
  return node_value<double>(*graph_, node, [&](NodeId operand) { return values_[operand]; });
}

void Values::start(std::span<const ParameterValue> parameters) {
  std::fill(given_.begin(), given_.end(), NAN);
  for (const auto& [parameter, value] : parameters) {
    if (!std::isfinite(value)) {
      refuse("{} must be a finite number, not {}", model_->parameters[parameter].name, value);
    }
    given_[parameter] = value;
  }
  const Graph& graph = *graph_;
  for (NodeId id = 0; id < graph.size(); ++id) {
    if (graph[id].is_constant()) values_[id] = compute(id, 0, {});
  }
  values_[Graph::time] = 0;
  for (std::size_t i = 0; i < initial_states_.size(); ++i) {
    const Node& initial = graph[model_->states[i].initial];
    initial_states_[i] = finite(model_->states[i].initial);
    if (initial.op == Op::parameter) given_[initial.index()] = initial_states_[i];
  }
  for (NodeId id = 0; id < graph.size(); ++id) {
    if (!graph[id].is_constant()) values_[id] = compute(id, 0, initial_states_);
  }
}

void Values::evaluate(double time, std::span<const double> states) {
  for (NodeId id = 0; id < graph_->size(); ++id) values_[id] = compute(id, time, states);
}

void Values::evaluate_only(double time, std::span<const double> states,
                           std::span<const NodeId> nodes) {
  values_[Graph::time] = time;
  for (const NodeId id : nodes) values_[id] = compute(id, time, states);
}

double Values::finite(NodeId id) const {
  if (std::isfinite(values_[id])) return values_[id];
  const double time = values_[Graph::time];
  const std::string when = time == 0 ? "" : " at " + describe_time(*model_, time);
  const std::string message = describe_fault(*model_, *graph_, values_, id, when);
  if (time == 0) throw InputError(message);
  throw ComputationError(message);
}

}  // namespace episeries
