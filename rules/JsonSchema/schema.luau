--!strict
-- Prints a record or an enum as an entry of `$defs`. It builds text, as a Luau number cannot hold a 64-bit limit.

local classes = require("@codegen/classes")
local cpp = require("@codegen/cpp")
local shape = require("@codegen/shape")
local typescript = require("@codegen/typescript")

type Shape = shape.Shape

-- The members of a JSON object, each as `"key": value`.
type Members = { string }

local schema = {}

local function enclosed(open: string, items: { string }, close: string): string
	local line = table.concat(items, ", ")
	local fits = #line <= 90 and not string.find(line, "\n")
	return if fits then open .. line .. close else `{open}\n{cpp.indent(table.concat(items, ",\n"))}\n{close}`
end

local function object(members: Members): string
	return enclosed("{", members, "}")
end

local function array(items: { string }): string
	return enclosed("[", items, "]")
end

local function member(key: string, value: string): string
	return `{json.encode(key)}: {value}`
end

local function typed(name: string, ...: string): Members
	return { `"type": "{name}"`, ... }
end

-- One less than 2 to that power, in decimal.
local function allOnes(bits: number): string
	local high, low = 0, 1
	for _ = 1, bits do
		high, low = high * 2 + (low * 2) // 1e12, (low * 2) % 1e12
	end
	return if high > 0 then string.format("%d%012d", high, low - 1) else string.format("%d", low - 1)
end

local WIDTHS: { [string]: number } = { char = 8, short = 16, int = 32, ["long long"] = 64 }

local function ofNumber(name: string, bitWidth: number?): Members
	if name == "float" then
		return typed("number", '"minimum": -3.4028234663852886e38', '"maximum": 3.4028234663852886e38')
	elseif string.find(name, "double") then
		return typed("number")
	end
	local width = WIDTHS[string.gsub(name, "^u?n?signed ", "")] or tonumber(evaluate("sizeof(long) * 8") or "") or 64
	local isUnsigned = string.find(name, "^unsigned") or (name == "char" and evaluate("char(-1) > 0 ? 1 : 0") == "1")
	local most = allOnes(math.min(width, bitWidth or width) - if isUnsigned then 0 else 1)
	-- A power of two never ends in 0, so only the last digit changes.
	local least = if isUnsigned
		then "0"
		else `-{string.sub(most, 1, -2)}{(tonumber(string.sub(most, -1)) :: number) + 1}`
	return typed("integer", `"minimum": {least}`, `"maximum": {most}`)
end

local function extentOf(found: Shape): string?
	local extent = if found.length and found.length > 0 then tostring(found.length) else found.extent
	return if extent and not tonumber(extent) then evaluate(extent) else extent
end

local function tuple(parts: { string }): Members
	local members = typed("array", `"minItems": {#parts}`, `"maxItems": {#parts}`)
	if #parts > 0 then
		table.insert(members, member("prefixItems", array(parts)))
	end
	return members
end

local function reference(node: Node): string
	local name = string.gsub(typescript.nameOf(node), "[\128-\255]", function(byte: string): string
		return string.format("%%%02X", string.byte(byte))
	end)
	return `"$ref": "#/$defs/{name}"`
end

local NULL = '{"type": "null"}'

local LEAVES: { [string]: Members } = {
	boolean = typed("boolean"),
	string = typed("string"),
	wideString = typed("string"),
	path = typed("string"),
	cString = { '"type": ["string", "null"]' },
	byte = typed("integer", '"minimum": 0', '"maximum": 255'),
}

local function membersOf(found: Shape, bitWidth: number?): Members
	local parts: { string }, kind = {}, found.kind
	for index, part in found.parts do
		parts[index] = object(membersOf(part))
	end
	local extent = extentOf(found)
	if kind == "number" then
		return ofNumber(found.template :: string, bitWidth)
	elseif kind == "duration" or kind == "timePoint" or kind == "atomic" then
		return membersOf(found.parts[1])
	elseif kind == "bits" then
		return typed("string", `"pattern": "^[01]{if extent then `\{{extent}\}` else "*"}$"`)
	elseif kind == "optional" or kind == "pointer" then
		return { member("anyOf", array({ parts[1], NULL })) }
	elseif kind == "list" or (kind == "array" and not extent) then
		return typed("array", member("items", parts[1]))
	elseif kind == "array" then
		return typed("array", member("items", parts[1]), `"minItems": {extent}`, `"maxItems": {extent}`)
	elseif kind == "tuple" then
		return tuple(parts)
	elseif kind == "pairs" then
		return typed("array", member("items", object(tuple(parts))))
	elseif kind == "object" then
		return typed("object", member("additionalProperties", parts[2]))
	elseif kind == "variant" then
		for index, part in parts do
			parts[index] =
				object({ member("properties", object({ `"index": \{"const": {index - 1}\}`, member("value", part) })) })
		end
		return typed("object", '"required": ["index", "value"]', member("anyOf", array(parts)))
	elseif kind == "tagged" then
		for index, part in found.parts do
			local tag =
				member(found.tag :: string, object({ member("const", json.encode(shape.nameOf(part.node :: Node))) }))
			local required = member("required", array({ json.encode(found.tag) }))
			parts[index] = object({ reference(part.node :: Node), member("properties", object({ tag })), required })
		end
		table.insert(parts, NULL)
		return { member("anyOf", array(parts)) }
	elseif kind == "enum" and shape.isFlags(found.node :: Node) then
		return typed("array", member("items", object({ reference(found.node :: Node) })))
	end
	return if kind == "record" or kind == "enum"
		then { reference(found.node :: Node) }
		else table.clone(LEAVES[kind] or {})
end

-- The field's default as JSON, where it is a constant.
local function defaultOf(field: shape.Field): string?
	local constant, kind = not field.converter and field.node.constant, field.shape.kind
	local text = string.match(field.node.defaultValue or "", '^{?%s*("[^"\\]*")%s*}?$')
	if kind == "string" and text and not field.converter and utf8.len(text) then
		return json.encode(string.sub(text, 2, -2))
	elseif not constant then
		return nil
	elseif kind == "enum" and not shape.isFlags(field.shape.node :: Node) then
		for _, name in shape.namesOf(field.shape.node :: EnumNode) do
			if name.isWritten and name.enumerator.constant == constant then
				return json.encode(name.text)
			end
		end
	elseif kind == "boolean" then
		return tostring(constant == "1" or constant == "true")
	end
	return if kind == "number" and json.decode(constant) then constant else nil
end

local function described(members: Members, comment: Comment?): Members
	if comment then
		table.insert(members, 1, member("description", json.encode(comment.text)))
	end
	return members
end

local function ofField(field: shape.Field): Members
	local members, default =
		membersOf(field.shape, not field.converter and field.node.bitWidth or nil), defaultOf(field)
	if default and not field.omitsEmpty and field.mayBeAbsent then
		table.insert(members, member("default", default))
	end
	return members
end

local function ofRecord(record: RecordNode): Members
	local properties: Members, required: { string }, alternatives: { string } = {}, {}, {}
	for _, field in shape.fieldsOf(record) do
		if shape.has(record, "transparent") then
			return ofField(field)
		end
		local choices: { string } = {}
		for index, key in { field.key, table.unpack(field.aliases) } do
			local members = if index == 1
				then described(ofField(field), field.node.comment)
				else { '"deprecated": true', table.unpack(ofField(field)) }
			table.insert(properties, member(key, object(members)))
			choices[index] = `\{"required": [{json.encode(key)}]\}`
		end
		if not field.mayBeAbsent then
			table.insert(
				if #choices == 1 then required else alternatives,
				if #choices == 1 then json.encode(field.key) else object({ member("anyOf", array(choices)) })
			)
		end
	end
	local isClosed, tag = shape.has(record, "deny_unknown"), shape.tagOf(classes.get(record._registryId) or record)
	if isClosed and tag then
		table.insert(properties, member(tag, "true"))
	end
	local members = typed("object", member("properties", object(properties)))
	for _, optional in
		{
			{ "required", array(required) },
			{ "allOf", array(alternatives) },
			{ "additionalProperties", if isClosed then "false" else "[]" },
		}
	do
		if optional[2] ~= "[]" then
			table.insert(members, member(optional[1], optional[2]))
		end
	end
	return members
end

function schema.define(node: Node): string
	local members: Members = {}
	if node.kind == "EnumeratorSpecifier" then
		local names: { string } = {}
		for index, name in shape.namesOf(node :: EnumNode) do
			names[index] = json.encode(name.text)
		end
		members = typed("string", member("enum", array(names)))
	else
		members = ofRecord(node :: RecordNode)
	end
	return cpp.indent(cpp.indent(member(typescript.nameOf(node), object(described(members, node.comment)))))
end

return schema
