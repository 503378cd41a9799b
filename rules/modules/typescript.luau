--!strict
-- Prints a record or enum as the TypeScript type of its JSON form.

local cpp = require("@codegen/cpp")
local naming = require("@codegen/naming")
local shape = require("@codegen/shape")

local typescript = {}

-- Words that cannot name a type or a constant, and the global types that the output relies on.
local RESERVED = string.split(
	"any arguments as await bigint boolean break case catch class const continue debugger declare default delete do "
		.. "else enum eval export extends false finally for function if implements import in infer instanceof "
		.. "interface keyof let never new null number object package private protected public readonly return static "
		.. "string super switch symbol this throw true try type typeof undefined unique unknown var void while with "
		.. "yield Array Object",
	" "
)

local function isIdentifier(text: string): boolean
	return string.find(text, "^[%a_$][%w_$]*$") ~= nil
end

function typescript.stringLiteral(text: string): string
	return json.encode(text)
end

local function propertyName(key: string): string
	return if isIdentifier(key) then key else typescript.stringLiteral(key)
end

-- Namespaces are left out; a nested type starts with the names of its classes. `Box<int>` is `BoxInt`.
function typescript.nameOf(node: Node): string
	local name: string = shape.nameOf(node)
	if (node :: any).templateId or #node.identifier.templateArgs > 0 then
		local withoutScopes = string.gsub(naming.qualified(node), "[%w_]+::", "")
		return naming.pascalCase((string.gsub(withoutScopes, "basic_string<char>", "string")))
	end
	for _, class in if cpp.attribute(node, "rename") then {} else cpp.classesOf(node) do
		name = `{class.name}{name}`
	end
	-- The letters outside ASCII that C++ allows in a name, TypeScript allows too.
	if cpp.attribute(node, "rename") and not isIdentifier(name) then
		error(`"{name}" cannot be the TypeScript name of {node.qualifiedName}`, 0)
	end
	return if table.find(RESERVED, name) then `{name}_` else name
end

function typescript.docComment(comment: Comment?): string
	if not comment then
		return ""
	end
	local text = string.gsub(comment.text, "%*/", "*\\/")
	if not string.find(text, "\n") then
		return `/** {text} */\n`
	end
	local starred = string.gsub(string.gsub(`\n{text}`, "\n", "\n * "), " +\n", "\n")
	return `/**{starred}\n */\n`
end

local LEAVES: { [string]: string } = {
	json = "unknown",
	custom = "unknown",
	byte = "number",
	duration = "number",
	timePoint = "number",
	path = "string",
	nothing = "null",
}

local function typeOf(found: any): string
	local parts: { string } = {}
	for _, part in found.parts do
		table.insert(parts, typeOf(part))
	end
	local kind: string = found.kind
	if kind == "optional" or kind == "pointer" then
		return `{parts[1]} | null`
	elseif kind == "list" or kind == "array" then
		return if string.find(parts[1], "|") then `({parts[1]})[]` else `{parts[1]}[]`
	elseif kind == "tuple" or kind == "pairs" then
		return `[{table.concat(parts, ", ")}]{if kind == "pairs" then "[]" else ""}`
	elseif kind == "object" then
		return `\{ [key: string]: {parts[2]} \}`
	elseif kind == "variant" then
		for index, part in parts do
			parts[index] = `\{ index: {index - 1}; value: {part} \}`
		end
		return table.concat(parts, " | ")
	elseif kind == "record" or kind == "enum" then
		return typescript.nameOf(found.node) .. (if kind == "enum" and shape.isFlags(found.node) then "[]" else "")
	end
	return LEAVES[kind] or kind
end

-- A TypeScript `enum` would not accept the plain strings in JSON, so this is a constant and a union.
local function enumeration(enum: EnumNode, name: string): string
	local lines: { string } = {}
	for _, enumerator in cpp.distinctEnumerators(enum) do
		local value = typescript.stringLiteral(shape.nameOf(enumerator))
		table.insert(lines, `{typescript.docComment(enumerator.comment)}{propertyName(enumerator.name)}: {value},`)
	end
	local values = cpp.block(`export const {name} =`, lines)
	return `{values} as const;\nexport type {name} = (typeof {name})[keyof typeof {name}];`
end

local function interface(record: RecordNode, name: string): string
	local lines: { string } = {}
	for _, field in shape.fieldsOf(record) do
		local property = `{propertyName(field.key)}: {typeOf(field.shape)};`
		table.insert(lines, typescript.docComment(field.node.comment) .. property)
	end
	return cpp.block(`export interface {name}`, lines)
end

function typescript.declare(node: any): string
	local name = typescript.nameOf(node)
	local declaration = if node.enumerators then enumeration(node, name) else interface(node, name)
	return typescript.docComment(node.comment) .. declaration
end

return typescript
