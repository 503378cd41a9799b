#pragma once

#include <string>

/// Anything in a scene.
class [[codegen::Meta, codegen::Serialize, codegen::tag("type")]] Node {
public:
  virtual ~Node();

  void rename(std::string newName);

private:
  /// What the scene calls it.
  std::string name = "unnamed";

  // [[codegen::generated::Meta::@class]]
  // [[codegen::generated::Serialize::@class]]
};
