#include "base/interrupt.hpp"

namespace episeries {
namespace {
thread_local InterruptCheck installed_check = nullptr;
}

InterruptScope::InterruptScope(InterruptCheck check) : previous_(installed_check) {
  installed_check = check;
}

InterruptScope::~InterruptScope() { installed_check = previous_; }

void check_interrupt() {
  if (installed_check != nullptr) installed_check();
}

}  // namespace episeries
