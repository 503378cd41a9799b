--!strict
-- The statements of the two functions.

local cpp = require("codegen/cpp")

-- `prefix` goes before an enumerator. In C, `text` and `value` may need other names, as enumerators have no scope.
export type Subject = {
	enum: EnumNode,
	type: string,
	prefix: string,
	isC: boolean,
	hasViews: boolean,
	text: string,
	value: string,
}

local bodies = {}

-- Up to here, comparing each name in turn is as quick as a search, and easier to read.
local MOST_IN_A_CHAIN = 4

function bodies.toString(subject: Subject): { string }
	local cases: { string } = {}
	for _, enumerator in cpp.distinctEnumerators(subject.enum) do
		table.insert(cases, `case {subject.prefix}{enumerator.name}:\n  return {cpp.stringLiteral(enumerator.name)};`)
	end
	table.insert(cases, `default:\n  return {if subject.hasViews then "{}" else '""'};`)
	return { cpp.block(`switch ({subject.value})`, cases) }
end

local function entries(subject: Subject, enumerators: { EnumeratorNode }): string
	local rows: { string } = {}
	for index, enumerator in enumerators do
		rows[index] = `\{{cpp.stringLiteral(enumerator.name)}, {subject.prefix}{enumerator.name}\},`
	end
	local name = if subject.hasViews then "std::string_view" else "const char*"
	local storage = if subject.isC then "static const" else "static constexpr"
	return cpp.block(`{storage} struct \{ {name} name; {subject.type} value; \} entries[] =`, rows) .. ";"
end

-- Sets `target` to the enumerator that `text` names. `isObject` says that the text has `compare`.
local function lookup(subject: Subject, text: string, target: string, isObject: boolean): { string }
	local function compare(name: string): string
		return if isObject
			then `{text}.compare({name})`
			else `{if subject.isC then "" else "std::"}strcmp({text}, {name})`
	end
	local found, missing =
		if subject.isC then "return 1;" else "return true;", if subject.isC then "return 0;" else "return false;"
	local sorted = table.clone(subject.enum.enumerators)
	local lines: { string } = {}
	if #sorted == 0 then
		lines = { `static_cast<void>({text});`, `static_cast<void>({target});` }
	elseif #sorted <= MOST_IN_A_CHAIN then
		for index, enumerator in sorted do
			local name = cpp.stringLiteral(enumerator.name)
			local condition = if isObject then `{text} == {name}` else `{compare(name)} == 0`
			lines[index] = cpp.block(`if ({condition})`, { `{target} = {subject.prefix}{enumerator.name};`, found })
		end
	else
		table.sort(sorted, function(left: EnumeratorNode, right: EnumeratorNode): boolean
			return left.name < right.name
		end)
		local step = {
			"const int middle = low + (high - low) / 2;",
			`const int order = {compare("entries[middle].name")};`,
			cpp.block("if (order == 0)", { `{target} = entries[middle].value;`, found }),
			`{cpp.block("if (order < 0)", { "high = middle;" })} {cpp.block("else", { "low = middle + 1;" })}`,
		}
		lines = { entries(subject, sorted), `int low = 0, high = {#sorted};`, cpp.block("while (low < high)", step) }
	end
	table.insert(lines, missing)
	return lines
end

-- Every name parses, an alias too.
function bodies.fromString(subject: Subject): { string }
	return lookup(subject, subject.text, if subject.isC then `*{subject.value}` else subject.value, subject.hasViews)
end

local JOIN_FLAGS = [[
for (const auto& entry : entries) {
  if (entry.value == value) {
    return std::string(entry.name);
  }
}
const auto all = static_cast<unsigned long long>(value);
auto left = all;
std::string text;
for (const auto& entry : entries) {
  const auto bits = static_cast<unsigned long long>(entry.value);
  if ((bits & all) == bits && (bits & left) != 0) {
    text.append(text.empty() ? "" : "|").append(entry.name);
    left &= ~bits;
  }
}
// Bits without a name are kept as a number.
return left == 0 ? text : text + (text.empty() ? "" : "|") + std::to_string(left);]]

function bodies.flagsToString(subject: Subject): { string }
	return { entries(subject, cpp.distinctEnumerators(subject.enum)), JOIN_FLAGS }
end

local SPLIT_FLAGS = [[
unsigned long long all = 0;
for (std::size_t start = 0, end = 0; !whole.empty() && end != whole.npos; start = end + 1) {
  end = whole.find('|', start);
  const auto part = whole.substr(start, end - start);
  auto flag = Flags();
  unsigned long long bits = 0;
  if (parseName(part, flag)) {
    bits = static_cast<unsigned long long>(flag);
  } else {
    for (const char digit : part) {
      bits = bits * 10 + static_cast<unsigned long long>(digit - '0');
    }
    if (std::to_string(bits) != part || static_cast<unsigned long long>(static_cast<Flags>(bits)) != bits) {
      return false;
    }
  }
  all |= bits;
}
value = static_cast<Flags>(all);
return true;]]

function bodies.flagsFromString(subject: Subject): { string }
	local text = if subject.hasViews then "std::string_view" else "std::string"
	local parseName = `const auto parseName = [](const {text}& name, Flags& found) -> bool`
	return {
		`using Flags = {subject.type};`,
		cpp.block(parseName, lookup(subject, "name", "found", true)) .. ";",
		`const {text} whole(text);`,
		SPLIT_FLAGS,
	}
end

return bodies
