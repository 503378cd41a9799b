#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "color.hpp"

namespace app {

/// What a customer asked for.
struct [[codegen::MarkdownDocs, codegen::TypeScriptTypes]] Order {
  enum Status { Cancelled = -1, Open, Shipped };
  // [[codegen::generated::ToString::app::Order::Status]]

  std::string customer;      ///< As on the invoice.
  std::vector<Color> colors; ///< In order of preference.
  Status status = Open;
};

} // namespace app
