#pragma once

#include <memory>
#include <vector>

#include "node.hpp"

struct [[codegen::Meta, codegen::Serialize]] Lamp : Node {
  /// How bright it is.
  [[codegen::property(min = 0, max = 100, label = "Power")]] int watts = 40;

  int dim(int percent);
};

struct [[codegen::Meta, codegen::Serialize]] Door : Node {
  /// How far it stands open, in degrees.
  [[codegen::property(min = 0, max = 90)]] double angle = 0;

  void close();
};

struct [[codegen::Serialize]] Scene {
  std::vector<std::unique_ptr<Node>> nodes;
};
