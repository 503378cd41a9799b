// Generated with Codegen - DO NOT EDIT!!!
// equal, hash and print, field by field. A standard type is known by its members, so this needs few of their headers.

#ifndef CODEGEN_META_VALUES
#define CODEGEN_META_VALUES

#include "codegen_meta.g.hpp"

namespace codegen::meta {

namespace detail {

template <template <class> class Use, class T, class = void> constexpr bool has = false;
template <template <class> class Use, class T> constexpr bool has<Use, T, std::void_t<Use<T>>> = true;

template <class T> using Letters = typename T::traits_type;
template <class T> using Native = decltype(std::declval<const T&>().native());
template <class T> using Items = decltype(std::begin(std::declval<const T&>()));
template <class T> using Hasher = typename T::hasher;
template <class T> using Mapped = typename T::mapped_type;
template <class T> using Parts = decltype(std::tuple_size<T>::value);
template <class T> using HasValue = decltype(std::declval<const T&>().has_value(), *std::declval<const T&>());
template <class T> using Alternatives = decltype(std::declval<const T&>().valueless_by_exception());
template <class T> using Ticks = typename T::period;
template <class T> using Clock = typename T::clock;
template <class T> using Loaded = decltype(std::declval<const T&>().is_lock_free(), std::declval<const T&>().load());
template <class T> using Equality = decltype(std::declval<const T&>() == std::declval<const T&>());
template <class T> using Hash = decltype(std::hash<T>()(std::declval<const T&>()));

// A smart pointer is followed only if the class that it leads to is sure to be the object's own.
template <class T> using Owned = std::enable_if_t<
    std::is_same_v<decltype(std::declval<const T&>().get()), typename T::element_type*> && sizeof(*std::declval<const T&>()) != 0 &&
    (!std::is_polymorphic_v<typename T::element_type> || std::is_final_v<typename T::element_type>)>;

template <class T> constexpr bool isRecord = isDescribed<T> && !std::is_enum_v<T>;
template <class T> constexpr bool isNullable = has<HasValue, T> || has<Owned, T>;
template <class T> constexpr bool isRange = has<Items, T> && !has<Letters, T> && !has<Native, T>;

template <class Stream, class T, class = void> constexpr bool isPrintable = false;
template <class Stream, class T> constexpr bool isPrintable<Stream, T, decltype(void(std::declval<Stream&>() << std::declval<const T&>()))> = true;

// Lookup by argument finds the `get` of a variant, whose header may come after this one.
using std::get;

// Calls `visit` with each pair of parts of two tuples, or with the pair in use of two variants with the same index.
template <class T, class Visit, std::size_t... indexes>
constexpr void forEachPart([[maybe_unused]] const T& left, [[maybe_unused]] const T& right, [[maybe_unused]] Visit visit, std::index_sequence<indexes...>) {
  if constexpr (has<Alternatives, T>) ((left.index() == indexes ? visit(get<indexes>(left), get<indexes>(right)) : void()), ...);
  else (visit(get<indexes>(left), get<indexes>(right)), ...);
}

template <template <class...> class Holder, class... Types, class Visit>
constexpr void forEachPart(const Holder<Types...>& left, const Holder<Types...>& right, Visit visit) {
  detail::forEachPart(left, right, visit, std::index_sequence_for<Types...>());
}

constexpr std::size_t combine(std::size_t seed, std::size_t more) { return (seed ^ more) * 0x01000193u + (seed >> 13) + 0x9E3779B9u; }

} // namespace detail

template <class T> constexpr bool equal(const T& left, const T& right) {
  using namespace detail;
  bool isEqual = true;
  [[maybe_unused]] const auto compare = [&isEqual](const auto& one, const auto& other) { isEqual = isEqual && meta::equal(one, other); };
  if constexpr (isRecord<T>) {
    meta::forEach(fields<T>, [&](const auto& field) { compare(field.get(left), field.get(right)); });
  } else if constexpr (isNullable<T>) {
    isEqual = left && right ? meta::equal(*left, *right) : !left && !right;
  } else if constexpr (isRange<T> && has<Hasher, T>) {
    // The order of a hashed container means nothing, so each item must be as often in one as in the other.
    const auto countIn = [](const T& all, const auto& item) {
      const auto range = [&] { if constexpr (has<Mapped, T>) return all.equal_range(item.first); else return all.equal_range(item); }();
      std::size_t count = 0;
      for (auto at = range.first; at != range.second; ++at) count += meta::equal(*at, item) ? 1u : 0u;
      return count;
    };
    isEqual = left.size() == right.size();
    for (const auto& item : left) isEqual = isEqual && countIn(left, item) == countIn(right, item);
  } else if constexpr (isRange<T>) {
    auto one = std::begin(left), other = std::begin(right);
    for (; one != std::end(left) && other != std::end(right); ++one, ++other) compare(*one, *other);
    isEqual = isEqual && one == std::end(left) && other == std::end(right);
  } else if constexpr (has<Alternatives, T> || has<Parts, T>) {
    if constexpr (has<Alternatives, T>) isEqual = left.index() == right.index();
    if (isEqual) forEachPart(left, right, compare);
  } else {
    static_assert(has<Equality, T>, "mark this type with the rule Meta, or give it an operator==");
    isEqual = left == right;
  }
  return isEqual;
}

// Values that are `equal` have the same hash. A type that neither the rule nor std::hash knows adds nothing.
template <class T> std::size_t hash([[maybe_unused]] const T& value) {
  using namespace detail;
  std::size_t seed = 0;
  [[maybe_unused]] const auto add = [&seed](const auto& part, const auto&...) { seed = combine(seed, meta::hash(part)); };
  if constexpr (isRecord<T>) {
    meta::forEach(fields<T>, [&](const auto& field) { add(field.get(value)); });
  } else if constexpr (isNullable<T>) {
    if (value) add(*value);
  } else if constexpr (isRange<T>) {
    for (const auto& item : value) seed = has<Hasher, T> ? seed + combine(0, meta::hash(item)) : combine(seed, meta::hash(item));
  } else if constexpr (has<Alternatives, T> || has<Parts, T>) {
    if constexpr (has<Alternatives, T>) seed = value.index();
    forEachPart(value, value, add);
  } else if constexpr (has<Clock, T>) {
    add(value.time_since_epoch());
  } else if constexpr (has<Ticks, T>) {
    add(value.count());
  } else if constexpr (has<Loaded, T>) {
    add(value.load());
  } else if constexpr (has<Hash, T>) {
    seed = std::hash<T>()(value);
  }
  return seed;
}

// As in `Lamp{id=1, name="desk", sizes=[2, 3]}`. A type that cannot be printed is `?`.
template <class Stream, class T> void print(Stream& stream, [[maybe_unused]] const T& value) {
  using namespace detail;
  [[maybe_unused]] auto next = [&stream, isFirst = true]() mutable -> Stream& {
    stream << (std::exchange(isFirst, false) ? "" : ", ");
    return stream;
  };
  if constexpr (isRecord<T>) {
    stream << name<T> << '{';
    meta::forEach(fields<T>, [&](const auto& field) {
      next() << field.name << '=';
      meta::print(stream, field.get(value));
    });
    stream << '}';
  } else if constexpr (std::is_enum_v<T>) {
    if constexpr (isDescribed<T>) {
      for (const auto& enumerator : enumerators<T>) {
        if (enumerator.value == value) return static_cast<void>(stream << enumerator.name);
      }
    }
    stream << +static_cast<std::underlying_type_t<T>>(value);
  } else if constexpr (std::is_same_v<T, bool>) {
    stream << (value ? "true" : "false");
  } else if constexpr (std::is_arithmetic_v<T>) {
    stream << +value;
  } else if constexpr (std::is_same_v<T, const char*>) {
    value ? meta::print(stream, std::string_view(value)) : static_cast<void>(stream << "null");
  } else if constexpr (has<Letters, T> && std::is_convertible_v<const T&, std::string_view>) {
    stream << '"' << std::string_view(value) << '"';
  } else if constexpr (isNullable<T>) {
    value ? meta::print(stream, *value) : static_cast<void>(stream << "null");
  } else if constexpr (isRange<T>) {
    stream << '[';
    for (const auto& item : value) meta::print(next(), item);
    stream << ']';
  } else if constexpr (has<Alternatives, T> || has<Parts, T>) {
    stream << (has<Parts, T> ? "(" : "");
    forEachPart(value, value, [&](const auto& part, const auto&) { meta::print(next(), part); });
    stream << (has<Parts, T> ? ")" : "");
  } else if constexpr (has<Clock, T>) {
    meta::print(stream, value.time_since_epoch());
  } else if constexpr (has<Ticks, T>) {
    stream << value.count();
  } else if constexpr (std::is_pointer_v<T> && std::is_object_v<std::remove_pointer_t<T>>) {
    stream << const_cast<const void*>(static_cast<const volatile void*>(value));
  } else if constexpr (isPrintable<Stream, T>) {
    stream << value;
  } else {
    stream << '?';
  }
}

} // namespace codegen::meta

#endif
