--!strict
-- Turns attributes and comments into constants. The arrays that they point to become members of the description.

local cpp = require("@codegen/cpp")
local keys = require("@codegen/keys")

-- The declarations of those arrays so far.
local arrays: { string } = {}

local attributes = { arrays = arrays }

local function argumentOf(name: string, value: unknown): string
	local label = cpp.stringLiteral(name)
	if type(value) == "number" then
		return `\{{label}, ::codegen::meta::Argument::Number, {string.format("%.17e", value)}, \{\}\}`
	elseif type(value) == "boolean" then
		return `\{{label}, ::codegen::meta::Argument::Flag, {if value then 1 else 0}, \{\}\}`
	end
	local text = tostring(value)
	return `\{{label}, ::codegen::meta::Argument::Text, 0, \{{cpp.stringLiteral(text)}, {#text}\}\}`
end

-- Gives what points to the new array.
local function addArray(item: string, rows: { string }): string
	if #rows == 0 then
		return "{}"
	end
	local name = `list{#arrays + 1}_`
	table.insert(
		arrays,
		`{cpp.block(`static constexpr ::codegen::meta::{item} {name}[] =`, { table.concat(rows, ",\n") })};`
	)
	return `\{{name}, {#rows}\}`
end

-- The written arguments in their order. One that a rule declares is there under its name too.
local function argumentsOf(attribute: Attribute): { string }
	local rows: { string }, isListed: { [string]: boolean }, others: { string } = {}, {}, {}
	for index, written in attribute.args do
		local name = string.match(written, "^([%a_][%w_]*)%s*=[^=]") or ""
		isListed[name] = true
		rows[index] =
			argumentOf(name, if attribute.named[name] ~= nil then attribute.named[name] else attribute.values[index])
	end
	for name, value in attribute.named do
		if not isListed[name] and type(value) ~= "table" then
			table.insert(others, name)
		end
	end
	table.sort(others)
	for _, name in others do
		table.insert(rows, argumentOf(name, attribute.named[name]))
	end
	return rows
end

function attributes.of(node: Node): string
	local rows: { string } = {}
	for _, attribute in node.attributes do
		local isOurs = attribute.ns == "codegen"
		-- A marker says which rules run, and nothing about the declaration.
		if not (isOurs and string.find(attribute.name, "^%u")) then
			local name = cpp.join("::", not isOurs and attribute.ns, attribute.name)
			table.insert(rows, `\{{cpp.stringLiteral(name)}, {addArray("Argument", argumentsOf(attribute))}\}`)
		end
	end
	return if #rows == 0 then "{}" else `\{{addArray("Attribute", rows)}\}`
end

-- The initializer of an `Info`.
function attributes.infoOf(node: Node, name: string?): string
	local comment = if node.comment then cpp.stringLiteral(node.comment.text) else '""'
	return `\{{cpp.stringLiteral(name or keys.of(node, nil))}, {comment}, {attributes.of(node)}\}`
end

return attributes
