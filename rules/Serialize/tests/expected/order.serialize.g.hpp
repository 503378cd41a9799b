// Generated with Codegen - DO NOT EDIT!!!

#pragma once

#if defined(__GNUC__) || defined(__clang__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wconversion"
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
#pragma GCC diagnostic ignored "-Wshadow"
#elif defined(_MSC_VER)
#pragma warning(push)
#pragma warning(disable : 4244 4267 4456 4457 4458 4459 4996)
#endif

#include "codegen_serialize.g.hpp"

#include "order.hpp"

namespace codegen {

namespace serialize {

struct Of_shop_Order;
struct Of_shop_Status;

#ifndef CODEGEN_HAS_Of_shop_Order
#define CODEGEN_HAS_Of_shop_Order
struct Of_shop_Order {
  template <class Stream, class Value> CODEGEN_APART static bool write(Stream& out, const Value& value) {
    if (!out.beginObject(3u + (!value.items.empty() ? 1u : 0u))) return false;
    if (!put<Number>(out.key("order-id"), value.orderId)) return out.inKey("order-id");
    if (!put<Of_shop_Status>(out.key("status"), value.status)) return out.inKey("status");
    if (!value.items.empty()) {
      if (!put<List<Text>>(out.key("items"), value.items)) return out.inKey("items");
    }
    if (!put<Optional<Number>>(out.key("discount"), value.discount)) return out.inKey("discount");
    return out.endObject();
  }

  template <class Stream, class Value> CODEGEN_APART static bool read(Stream& in, Value& value) {
    static constexpr Key keys[] = {
      {"order-id", 0, Key::Optional},
      {"status", 1, Key::Required},
      {"items", 2, Key::Optional},
      {"discount", 3, Key::Optional},
      {"state", 1, Key::Alias},
    };
    bool isSeen[4] = {};
    Fields<Stream> fields(in, keys, 5, isSeen, false);
    for (;;) {
      switch (fields.next()) {
        case 0: if (!get<Number>(in, value.orderId)) return fields.failed(); break;
        case 1: if (!get<Of_shop_Status>(in, value.status)) return fields.failed(); break;
        case 2: if (!get<List<Text>>(in, value.items)) return fields.failed(); break;
        case 3: if (!get<Optional<Number>>(in, value.discount)) return fields.failed(); break;
        default:
          if (!fields.has(2)) {
            value.items.clear();
          }
          return fields.finish();
      }
    }
  }
};
template <> struct FormOf<::shop::Order> { using Form_ = Of_shop_Order; };
#endif

#ifndef CODEGEN_HAS_Of_shop_Status
#define CODEGEN_HAS_Of_shop_Status
struct Of_shop_Status : Enum<Of_shop_Status> {
  template <class Value> static Names names() {
    static constexpr Name all[] = {
      {"Open", bitsOf(Value::Open)},
      {"Shipped", bitsOf(Value::Shipped)},
    };
    return {all, 2, 2};
  }
};
template <> struct FormOf<::shop::Status> { using Form_ = Of_shop_Status; };
#endif

} // namespace serialize

} // namespace codegen

#if defined(__GNUC__) || defined(__clang__)
#pragma GCC diagnostic pop
#elif defined(_MSC_VER)
#pragma warning(pop)
#endif
