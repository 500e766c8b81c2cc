// Lets a front end stop a long computation: loops call check_interrupt() now and then.
#pragma once

namespace episeries {

/// Throws to stop the computation, or returns to let it go on.
using InterruptCheck = void (*)();

/// Installs `check` for the calling thread while the scope lives.
class InterruptScope {
 public:
  explicit InterruptScope(InterruptCheck check);
  ~InterruptScope();
  InterruptScope(const InterruptScope&) = delete;
  InterruptScope& operator=(const InterruptScope&) = delete;

 private:
  InterruptCheck previous_;
};

void check_interrupt();

}  // namespace episeries
