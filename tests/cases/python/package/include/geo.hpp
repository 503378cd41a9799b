#pragma once

namespace units {
struct Length { double meters = 0; };
}

namespace geo {
inline namespace v2 {
struct Side : units::Length { bool isOuter = true; };
}
namespace flat::shapes {
inline units::Length perimeterOf(const Side& oneSide, int sideCount = 4) { return {oneSide.meters * sideCount}; }
}
}
