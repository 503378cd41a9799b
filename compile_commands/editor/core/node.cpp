#include "node.hpp"

Node::~Node() = default;

void Node::rename(std::string newName) { name = std::move(newName); }
