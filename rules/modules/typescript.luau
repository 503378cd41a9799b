--!strict
-- Prints a record or enum as the TypeScript type of its JSON form.

local classes = require("@codegen/classes")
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

-- The text as a TypeScript string literal.
function typescript.stringLiteral(text: string): string
	return json.encode(text)
end

local function propertyName(key: string): string
	return if isIdentifier(key) then key else typescript.stringLiteral(key)
end

-- Gives each type in the name of an instantiation its `rename`.
local function withRenames(qualified: string): string
	return (
		string.gsub(qualified, "[%a_][%w_:]*", function(name: string): string
			local symbols: { string } = json.decode(find_symbols(name))
			local node: Node? = json.decode(get_node(symbols[1]))
			return if node
					and cpp.attribute(node, "rename")
					and isIdentifier(shape.nameOf(node))
				then shape.nameOf(node)
				else name
		end)
	)
end

-- The type's name in TypeScript. Namespaces are left out, and a nested type starts with the names of its classes.
-- `Box<int>` is `BoxInt`.
function typescript.nameOf(node: Node): string
	local name: string = shape.nameOf(node)
	if (node :: any).templateId or #node.identifier.templateArgs > 0 then
		local withoutScopes = string.gsub(withRenames(naming.qualified(node)), "[%w_]+::", "")
		return naming.pascalCase((string.gsub(withoutScopes, "basic_string<char>", "string")))
	end
	local isRenamed = cpp.attribute(node, "rename") ~= nil
	-- Under a tag, any text may be the name of a class.
	if
		isRenamed
		and not isIdentifier(name)
		and node.kind ~= "EnumeratorSpecifier"
		and shape.tagOf(classes.get(node._registryId))
	then
		name, isRenamed = node.identifier.name, false
	end
	for _, class in if isRenamed then {} else cpp.classesOf(node) do
		name = `{class.name}{name}`
	end
	-- The letters outside ASCII that C++ allows in a name, TypeScript allows too.
	if isRenamed and not isIdentifier(name) then
		error(`"{name}" cannot be the TypeScript name of {node.qualifiedName}`, 0)
	end
	return if table.find(RESERVED, name) then `{name}_` else name
end

-- A `/** */` comment with a line break after it, or nothing.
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
	wideString = "string",
	cString = "string | null",
	bits = "string",
}

-- The names of a template's parameters that are types. TypeScript has no use for the others.
local function genericsOf(node: Node): { string }
	local names: { string }, template = {}, #node.identifier.templateArgs == 0 and (node :: RecordNode).templateDecl
	for index, parameter in if template then template.parameters else {} do
		if parameter.paramKind == "Type" and not parameter.isVariadic then
			local name: string = parameter.name
			table.insert(names, if name == "" then `Parameter{index}` else name)
		end
	end
	return names
end

local function listed(texts: { string }): string
	return if #texts == 0 then "" else `<{table.concat(texts, ", ")}>`
end

local function typeOf(found: shape.Shape, generics: { string }): string
	local parts: { string } = {}
	for _, part in found.parts do
		table.insert(parts, typeOf(part, generics))
	end
	local kind = found.kind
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
	elseif kind == "tagged" then
		for index, part in parts do
			local name = typescript.stringLiteral(shape.nameOf(found.parts[index].node :: Node))
			parts[index] = `(\{ {propertyName(found.tag :: string)}: {name} \} & {part})`
		end
		return cpp.join(" | ", table.concat(parts, " | "), "null")
	elseif kind == "atomic" then
		return parts[1]
	elseif kind == "parameter" then
		return if found.template and table.find(generics, found.template) then found.template else "unknown"
	elseif kind == "enum" then
		return typescript.nameOf(found.node :: Node) .. (if shape.isFlags(found.node :: Node) then "[]" else "")
	elseif kind == "record" then
		local record, given: { shape.Shape }, arguments: { string } =
			found.node :: RecordNode, found.arguments or {}, {}
		local template = #genericsOf(record) > 0 and record.templateDecl
		for index, parameter in if template then template.parameters else {} do
			if parameter.paramKind == "Type" and not parameter.isVariadic then
				-- Inside itself, a template may be named without its arguments.
				local own: shape.Shape =
					{ kind = "parameter", parts = {}, template = if #given == 0 then parameter.name else nil }
				table.insert(arguments, typeOf(given[index] or own, generics))
			end
		end
		return typescript.nameOf(record) .. listed(arguments)
	end
	return LEAVES[kind] or kind
end

-- A TypeScript `enum` would not accept the plain strings in JSON, so this is a constant and a union.
local function enumeration(enum: EnumNode, name: string): string
	local lines: { string } = {}
	for _, found in shape.namesOf(enum) do
		local enumerator, value = found.enumerator, typescript.stringLiteral(found.text)
		if found.isWritten then
			table.insert(lines, `{typescript.docComment(enumerator.comment)}{propertyName(enumerator.name)}: {value},`)
		end
	end
	local values = cpp.block(`export const {name} =`, lines)
	return `{values} as const;\nexport type {name} = (typeof {name})[keyof typeof {name}];`
end

local function interface(record: RecordNode, name: string): string
	local lines: { string }, generics = {}, genericsOf(record)
	for _, field in shape.fieldsOf(record) do
		-- A base or a flattened field has parameters of its own.
		local text = typeOf(field.shape, if #field.steps == 1 and not field.steps[1].member.base then generics else {})
		if shape.has(record, "transparent") then
			return `export type {name}{listed(generics)} = {text};`
		end
		local mark = if field.omitsEmpty or shape.has(field.node, "optional") then "?" else ""
		table.insert(lines, `{typescript.docComment(field.node.comment)}{propertyName(field.key)}{mark}: {text};`)
	end
	if #shape.convertedBases(record) > 0 then
		table.insert(lines, "[key: string]: unknown;")
	end
	return cpp.block(`export interface {name}{listed(generics)}`, lines)
end

-- The exported declaration of a record or an enum, with its comment.
function typescript.declare(node: any): string
	local name = typescript.nameOf(node)
	local declaration = if node.enumerators then enumeration(node, name) else interface(node, name)
	return typescript.docComment(node.comment) .. declaration
end

return typescript
