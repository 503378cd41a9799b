--!strict
-- Writes the statements that convert a record or enum to and from nlohmann::json.
-- They work on `json` and `value`, and never name the type, which may be private.

local cpp = require("codegen/cpp")
local shape = require("codegen/shape")

-- Gives the function that converts a nested record or enum; `direction` is "to" or "from".
export type Callee = (node: Node, direction: string) -> string

local nlohmann = {}

local ITEMS = "get_ref<const nlohmann::json::array_t&>()"
local MEMBERS = "get_ref<const nlohmann::json::object_t&>()"

local function joined(...: string): string
	return table.concat({ ... }, "\n")
end

local function write(found: any, target: string, value: string, depth: number, callee: Callee): string
	local kind: string, item, slot = found.kind, `item{depth}`, `slot{depth}`
	local function part(index: number, partTarget: string, partValue: string): string
		return write(found.parts[index], partTarget, partValue, depth + 1, callee)
	end
	local function each(container: string, ...: string): string
		local loop = cpp.block(`for (const auto& {item} : {value})`, { ... })
		return joined(`{target} = nlohmann::json::{container}();`, loop)
	end
	local newSlot = `auto& {slot} = {target}.emplace_back();`

	if kind == "record" or kind == "enum" then
		return `{callee(found.node, "to")}({target}, {value});`
	elseif kind == "optional" or kind == "pointer" then
		return joined(`{target} = nullptr;`, cpp.block(`if ({value})`, { part(1, target, `(*{value})`) }))
	elseif kind == "list" or kind == "array" then
		return each("array", newSlot, part(1, slot, item))
	elseif kind == "object" then
		return each("object", part(2, `{target}[{item}.first]`, `{item}.second`))
	elseif kind == "pairs" then
		return each("array", newSlot, part(1, `{slot}[0]`, `{item}.first`), part(2, `{slot}[1]`, `{item}.second`))
	elseif kind == "tuple" then
		local lines = { `{target} = nlohmann::json::array();` }
		for index in found.parts do
			table.insert(lines, part(index, `{target}[{index - 1}]`, `std::get<{index - 1}>({value})`))
		end
		return table.concat(lines, "\n")
	end
	-- The items of a std::vector<bool> are no bools.
	return if kind == "boolean" then `{target} = static_cast<bool>({value});` else `{target} = {value};`
end

local function read(found: any, source: string, value: string, depth: number, callee: Callee): string
	local kind: string, item, key, element = found.kind, `item{depth}`, `key{depth}`, `element{depth}`
	local function part(index: number, partSource: string, partValue: string): string
		return read(found.parts[index], partSource, partValue, depth + 1, callee)
	end
	local function memberType(name: string): string
		return `typename std::decay_t<decltype({value})>::{name}`
	end
	local function each(range: string, ...: string): string
		return joined(`{value}.clear();`, cpp.block(`for (const auto& {element} : {source}.{range})`, { ... }))
	end

	if kind == "record" or kind == "enum" then
		return `{callee(found.node, "from")}({source}, {value});`
	elseif kind == "optional" or kind == "pointer" then
		local maker = if found.template == "shared_ptr" then "make_shared" else "make_unique"
		local create = if kind == "optional"
			then `{value}.emplace({memberType("value_type")}\{\});`
			else `{value} = std::{maker}<{memberType("element_type")}>();`
		local fill = cpp.block(`if (!{source}.is_null())`, { create, part(1, source, `(*{value})`) })
		return joined(`{value}.reset();`, fill)
	elseif kind == "list" then
		local insert = `{value}.insert({value}.end(), std::move({item}));`
		return each(ITEMS, `{memberType("value_type")} {item}\{\};`, part(1, element, item), insert)
	elseif kind == "array" then
		local index = `index{depth}`
		local loop = `for (std::size_t {index} = 0; {index} < std::size({value}); ++{index})`
		return cpp.block(loop, { part(1, `{source}.at({index})`, `{value}[{index}]`) })
	elseif kind == "object" then
		return each(MEMBERS, `auto& {item} = {value}[{element}.first];`, part(2, `{element}.second`, item))
	elseif kind == "pairs" then
		local readKey = joined(`{memberType("key_type")} {key}\{\};`, part(1, `{element}.at(0)`, key))
		return each(ITEMS, readKey, `auto& {item} = {value}[std::move({key})];`, part(2, `{element}.at(1)`, item))
	elseif kind == "tuple" then
		local lines: { string } = {}
		for index in found.parts do
			table.insert(lines, part(index, `{source}.at({index - 1})`, `std::get<{index - 1}>({value})`))
		end
		return table.concat(lines, "\n")
	end
	if kind == "number" or kind == "boolean" then
		-- No reference binds to a bit-field or to a packed one.
		return `{value} = {source}.get<std::decay_t<decltype({value})>>();`
	end
	return if kind == "json" then `{value} = {source};` else `{source}.get_to({value});`
end

local function readField(field: any, callee: Callee): string
	local key, value = cpp.stringLiteral(field.key), `value.{field.path}`
	local isEnum = field.shape.kind == "enum"
	local statements = read(field.shape, `json.at({key})`, if isEnum then "parsed" else value, 1, callee)
	if isEnum then
		-- It too may be a bit-field.
		statements = joined(`decltype({value}) parsed\{\};`, statements, `{value} = parsed;`)
	end
	local mayBeAbsent = field.shape.kind == "optional" or field.shape.kind == "pointer" or field.node.defaultValue
	return if mayBeAbsent
		then cpp.block(`if (json.contains({key}))`, { statements })
		elseif isEnum then `\{\n{cpp.indent(statements)}\n\}`
		else statements
end

local function recordBodies(record: RecordNode, callee: Callee): ({ string }, { string })
	local writes = { "json = nlohmann::json::object();" }
	local reads = { `static_cast<void>(json.{MEMBERS}); // Throws unless it is an object.` }
	for _, field in shape.fieldsOf(record) do
		local slot = `json[{cpp.stringLiteral(field.key)}]`
		table.insert(writes, write(field.shape, slot, `value.{field.path}`, 1, callee))
		table.insert(reads, readField(field, callee))
	end
	return writes, reads
end

local function enumBodies(enum: EnumNode): ({ string }, { string })
	local alias = "using Enum [[maybe_unused]] = std::decay_t<decltype(value)>;"
	local function refusal(what: string): string
		return `throw std::invalid_argument({cpp.stringLiteral(`{enum.qualifiedName} has no {what} `)} + `
	end
	local writes, reads = { alias }, { alias, "const auto& name = json.get_ref<const std::string&>();" }
	for _, enumerator in cpp.distinctEnumerators(enum) do
		local assignment = `json = {cpp.stringLiteral(shape.nameOf(enumerator))};`
		table.insert(writes, cpp.block(`if (value == Enum::{enumerator.name})`, { assignment, "return;" }))
	end
	for _, enumerator in enum.enumerators do
		local condition = `if (name == {cpp.stringLiteral(shape.nameOf(enumerator))})`
		table.insert(reads, cpp.block(condition, { `value = Enum::{enumerator.name};`, "return;" }))
	end
	table.insert(writes, `{refusal("name for")}std::to_string(static_cast<long long>(value)));`)
	table.insert(reads, `{refusal("enumerator")}name);`)
	return writes, reads
end

-- The statements of the function that writes `node`, and those of the one that reads it.
function nlohmann.bodies(node: any, callee: Callee): ({ string }, { string })
	if node.enumerators then
		return enumBodies(node)
	end
	return recordBodies(node, callee)
end

return nlohmann
