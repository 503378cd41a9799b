#pragma once

namespace geometry {

/// A point on the <canvas>, as `x * y` counts it.
struct [[codegen::MarkdownDocs]] Point {
  int x = 0; ///< From the left.
  int y = 0; ///< From the top.

  /// The distance to the origin.
  double length() const noexcept;
};

/// How a shape is filled.
enum class [[codegen::MarkdownDocs]] Fill : unsigned char {
  None,
  Solid = 4, ///< One colour.
};

} // namespace geometry
