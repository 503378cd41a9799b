#pragma once

#include <string_view>

namespace app {

/// The colours of the palette.
enum class [[codegen::MarkdownDocs]] Color { Red, Green, Blue };
// [[codegen::generated::ToString::app::Color]]

} // namespace app
