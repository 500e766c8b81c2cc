// Any bytes as a table, read in every way that a model or a fit would. Only a refusal may come of
// it.
#include <cstdint>

#include "table/model_inputs.hpp"

namespace {

template <class Read>
void try_reading(const Read& read) {
  try {
    read();
  } catch (const episeries::InputError&) {
    return;
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace episeries;
  try_reading([&] {
    const TableOptions options{size % 5 == 0 ? "dmy" : "", size % 7 == 0 ? "," : ""};
    const Table table = Table::parse({reinterpret_cast<const char*>(data), size}, "fuzz", options);
    Messages messages;
    std::vector<std::string> labels = {"x", "y"};
    try_reading([&] { labels = table_labels(table, std::nullopt); });
    try_reading([&] { table_values(table, {labels, labels}, std::nullopt, messages); });
    try_reading([&] { table_series(table, std::nullopt, 18262, messages); });
    for (std::size_t column = 0; column < table.columns() && column < 4; ++column) {
      const std::string& name = table.headers()[column];
      try_reading([&] { return table.numbers(column); });
      try_reading([&] { table_values(table, {labels}, name, messages); });
      try_reading([&] { table_values(table, {labels, {"x", "y"}}, name, messages); });
      try_reading([&] { table_series(table, name, 18262, messages); });
    }
  });
  return 0;
}
