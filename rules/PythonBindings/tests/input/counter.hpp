#pragma once

namespace app {

/// Counts in steps.
class [[codegen::PythonBindings]] Counter {
public:
  enum class Direction { Up, Down };

  explicit Counter(int start = 0) : value(start) {}
  void step(Direction direction) { value += direction == Direction::Up ? 1 : -1; }

  int value;
};

} // namespace app
