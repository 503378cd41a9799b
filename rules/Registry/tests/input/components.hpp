#pragma once

template <class T> void registerType();

namespace game {

struct [[codegen::Registry]] Velocity {};
class [[codegen::Registry]] Position {};

} // namespace game
