--!strict
-- The C++ with which generated code checks what it reads from JSON, as the members of a struct.

local jsonchecks = {}

-- The headers that the checks need.
jsonchecks.includes = {
	"<cmath>",
	"<cstdint>",
	"<cstdlib>",
	"<limits>",
	"<memory>",
	"<stdexcept>",
	"<string>",
	"<type_traits>",
	"<typeinfo>",
}

local FAIL = [==[
[[noreturn]] static void fail(const std::string& message) {
#if defined(__cpp_exceptions) || defined(_CPPUNWIND)
  throw std::invalid_argument(message);
#else
  static_cast<void>(message);
  std::abort();
#endif
}]==]

-- Each level of a document puts its step before the place of a fault. The exception keeps its type, for those who catch it.
local AT = [[
template <class Error> struct Reworded : Error {
  Reworded(const Error& error, const std::string& text) : Error(error), words(text) {}
  const char* what() const noexcept override { return words.what(); }
  std::runtime_error words;
};

static std::string step(std::size_t index) { return std::to_string(index); }

static std::string step(const std::string& key) {
  std::string text;
  for (const char letter : key) text += letter == '~' ? "~0" : letter == '/' ? "~1" : std::string(1, letter);
  return text;
}

template <class Step, class Work> static void at(const Step& where, const Work& work) {
#if defined(__cpp_exceptions) || defined(_CPPUNWIND)
  const auto placed = [&where](const char* text) { return "/" + step(where) + (*text == '/' ? "" : ": ") + text; };
  try {
    work();
  } catch (const nlohmann::json::type_error& error) {
    throw Reworded<nlohmann::json::type_error>(error, placed(error.what()));
  } catch (const nlohmann::json::out_of_range& error) {
    throw Reworded<nlohmann::json::out_of_range>(error, placed(error.what()));
  } catch (const std::invalid_argument& error) {
#if defined(__cpp_rtti) || defined(_CPPRTTI)
    if (typeid(error) != typeid(std::invalid_argument)) throw;
#endif
    throw std::invalid_argument(placed(error.what()));
  }
#else
  static_cast<void>(where);
  work();
#endif
}

template <class Part> static const Part& as(const nlohmann::json& source, const char* expected) {
#if defined(__cpp_exceptions) || defined(_CPPUNWIND)
  try {
    return source.get_ref<const Part&>();
  } catch (const nlohmann::json::type_error& error) {
    throw Reworded<nlohmann::json::type_error>(error, std::string("expected ") + expected + ", not " + source.type_name());
  }
#else
  static_cast<void>(expected);
  return source.get_ref<const Part&>();
#endif
}]]

local INTEGER = [[
template <class Field, class Number = typename std::decay<Field>::type>
static Number integer(const nlohmann::json& source, const char* = "", int width = 64) {
  using Limits = std::numeric_limits<Number>;
  const int digits = width - Limits::is_signed < Limits::digits ? width - Limits::is_signed : Limits::digits;
  const std::uint64_t most = digits == 64 ? ~std::uint64_t() : (std::uint64_t(1) << digits) - 1;
  // Past 2^53, a number with a point or an exponent may have been rounded.
  const double real = source.is_number_float() ? source.get<double>() : 0;
  if (source.is_number() && std::fabs(real) <= std::ldexp(1.0, 53) && !(std::fabs(real - std::trunc(real)) > 0)) {
    const auto bits = source.is_number_unsigned() ? source.get<std::uint64_t>() : static_cast<std::uint64_t>(source.get<std::int64_t>());
    const bool isNegative = source.get<double>() < 0;
    if (isNegative ? Limits::is_signed && ~bits <= most : bits <= most) {
      return static_cast<Number>(bits);
    }
  }
  fail("expected a whole number from " + (Limits::is_signed ? "-" + std::to_string(most + 1) : "0") + " to " + std::to_string(most));
}]]

local REAL = [[
template <class Field, class Number = typename std::decay<Field>::type>
static Number real(const nlohmann::json& source, const char* = "") {
  const long double wide = source.is_number() ? source.get<long double>() : 0;
  if (!source.is_number() || (std::isfinite(wide) && std::fabs(wide) > (std::numeric_limits<Number>::max)())) {
    fail("expected a number that fits its field");
  }
  return static_cast<Number>(wide);
}]]

local ITEMS = [[
static const nlohmann::json::array_t& items(const nlohmann::json& source, const char* = "", std::size_t length = SIZE_MAX) {
  if (!source.is_array() || (length != SIZE_MAX && source.size() != length)) {
    fail("expected an array" + (length == SIZE_MAX ? "" : " of " + std::to_string(length)));
  }
  return source.get_ref<const nlohmann::json::array_t&>();
}]]

local BITS = [[
template <class Bits> static Bits bitsOf(const std::string& text) {
  if (text.size() != Bits().size() || text.find_first_not_of("01") != std::string::npos) {
    fail("expected " + std::to_string(Bits().size()) + " digits, each 0 or 1");
  }
  return Bits(text);
}]]

local NARROW = [[
template <class Text> static std::string narrow(const Text& wide) {
  std::string text;
  for (std::size_t index = 0; index < wide.size(); ++index) {
    std::uint32_t point = static_cast<typename std::make_unsigned<typename Text::value_type>::type>(wide[index]);
    if (sizeof(wide[0]) == 2 && point >> 10 == 0x36 && index + 1 < wide.size() && wide[index + 1] >> 10 == 0x37) {
      point = 0x10000 + ((point & 0x3FF) << 10) + (static_cast<std::uint32_t>(wide[++index]) & 0x3FF);
    }
    if (point >> 11 == 0x1B || point > 0x10FFFF) fail("a wide text is not Unicode");
    int more = sizeof(wide[0]) == 1 || point < 0x80 ? 0 : point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
    text += static_cast<char>(more ? 0xFF80u >> more | point >> 6 * more : point);
    while (more--) text += static_cast<char>(0x80 | (point >> 6 * more & 0x3F));
  }
  return text;
}]]

local WIDEN = [[
template <class Text> static Text widen(const std::string& text) {
  using Letter = typename Text::value_type;
  Text wide;
  for (std::size_t index = 0; index < text.size();) {
    std::uint32_t point = static_cast<unsigned char>(text[index++]);
    int more = sizeof(Letter) == 1 || point < 0x80 ? 0 : point < 0xE0 ? 1 : point < 0xF0 ? 2 : 3;
    if (more) point &= 0x3Fu >> more;
    while (more-- && index < text.size()) point = point << 6 | (static_cast<unsigned char>(text[index++]) & 0x3Fu);
    const bool isPair = sizeof(Letter) == 2 && point > 0xFFFF;
    if (isPair) wide += static_cast<Letter>(0xD7C0 + (point >> 10));
    wide += static_cast<Letter>(isPair ? 0xDC00 | (point & 0x3FF) : point);
  }
  return wide;
}]]

-- For the type of a template's parameter. The library alone would cut a number down to fit, and write an enum as one.
local ANY = [[
template <class T> static auto hasFunctions(const T* value) -> decltype(to_json(std::declval<nlohmann::json&>(), *value), std::true_type());
static std::false_type hasFunctions(const void*);

template <class Json, class T> static void writeAny(Json& target, const T& value) {
  static_assert(!std::is_enum<T>::value || decltype(hasFunctions(&value))::value, "mark this enum with JsonSerializer too");
  target = value;
}

template <class T> static void readAny(const nlohmann::json& source, T& value, std::true_type, std::false_type) { value = integer<T>(source); }
template <class T> static void readAny(const nlohmann::json& source, T& value, std::false_type, std::true_type) { value = real<T>(source); }
template <class T> static void readAny(const nlohmann::json& source, T& value, std::false_type, std::false_type) { source.get_to(value); }

template <class T> static void readAny(const nlohmann::json& source, T& value) {
  readAny(source, value, std::integral_constant<bool, std::is_integral<T>::value && !std::is_same<T, bool>::value>(), std::is_floating_point<T>());
}]]

-- Each text, with the words that show that code calls it. One may call only those after it.
local CHECKS = {
	{ ANY, "writeAny(" },
	{ NARROW, "narrow(" },
	{ WIDEN, "widen<" },
	{ BITS, "bitsOf<" },
	{ ITEMS, "items(" },
	{ REAL, "real<" },
	{ INTEGER, "integer<" },
	{ AT, "at(", "as<" },
	{ FAIL, "fail(" },
}

-- The members of the struct: all of them, or with `code` those that this code calls.
function jsonchecks.members(code: string?): { string }
	local members: { string } = {}
	for _, check in CHECKS do
		local calling = (code or check[2]) .. table.concat(members)
		if string.find(calling, check[2], 1, true) or string.find(calling, check[#check], 1, true) then
			table.insert(members, 1, check[1])
		end
	end
	return members
end

return jsonchecks
