--!strict
-- The C++ with which generated code checks what it reads from JSON, as the members of a struct.

local jsonchecks = {}

jsonchecks.includes =
	{ "<cmath>", "<cstdint>", "<cstdlib>", "<limits>", "<memory>", "<stdexcept>", "<string>", "<type_traits>" }

local FAIL = [==[
[[noreturn]] static void fail(const std::string& message) {
#if defined(__cpp_exceptions) || defined(_CPPUNWIND)
  throw std::invalid_argument(message);
#else
  static_cast<void>(message);
  std::abort();
#endif
}]==]

local INTEGER = [[
template <class Field, class Number = typename std::decay<Field>::type>
static Number integer(const nlohmann::json& source, const char* key, int width = 64) {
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
  fail(std::string("\"") + key + "\" needs a whole number that fits its field");
}]]

local REAL = [[
template <class Field, class Number = typename std::decay<Field>::type>
static Number real(const nlohmann::json& source, const char* key) {
  const long double wide = source.is_number() ? source.get<long double>() : 0;
  if (!source.is_number() || (std::isfinite(wide) && std::fabs(wide) > (std::numeric_limits<Number>::max)())) {
    fail(std::string("\"") + key + "\" needs a number that fits its field");
  }
  return static_cast<Number>(wide);
}]]

local ITEMS = [[
static const nlohmann::json::array_t& items(const nlohmann::json& source, const char* key, std::size_t length = SIZE_MAX) {
  if (!source.is_array() || (length != SIZE_MAX && source.size() != length)) {
    fail(std::string("\"") + key + "\" needs an array" + (length == SIZE_MAX ? "" : " of " + std::to_string(length)));
  }
  return source.get_ref<const nlohmann::json::array_t&>();
}]]

-- All of them; or with `code`, those that it calls.
function jsonchecks.members(code: string?): { string }
	local members: { string } = {}
	for _, check in { { "integer<", INTEGER }, { "real<", REAL }, { "items(", ITEMS } } do
		if not code or string.find(code, check[1], 1, true) then
			table.insert(members, check[2])
		end
	end
	if #members > 0 or string.find(code or "", "fail(", 1, true) then
		table.insert(members, 1, FAIL)
	end
	return members
end

return jsonchecks
