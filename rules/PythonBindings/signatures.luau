--!strict
-- Makes type signatures that no header has: for the arguments of `instantiate`, and for methods that Python alone needs.

local classes = require("@codegen/classes")
local options = require("./options")

local signatures = {}

local function named(name: string, spelling: string, category: "Builtin" | "Enum" | "Record"): TypeSignature
	return {
		identifier = { name = name, templateArgs = {} },
		isConst = false,
		isVolatile = false,
		isMutable = false,
		isPointer = false,
		isReference = false,
		isDependent = false,
		declarators = {},
		spelling = spelling,
		qualifiedSpelling = spelling,
		category = category,
	}
end

function signatures.builtin(name: string): TypeSignature
	return named(name, name, "Builtin")
end

-- The parts of `int, std::map<int, bool>`.
function signatures.split(written: string): { string }
	local parts: { string }, depth, start = {}, 0, 1
	for position = 1, #written + 1 do
		local letter = string.sub(written, position, position)
		depth += if letter == "<" or letter == "(" then 1 elseif letter == ">" or letter == ")" then -1 else 0
		if letter == "" or (letter == "," and depth == 0) then
			table.insert(parts, string.match(string.sub(written, start, position - 1), "^%s*(.-)%s*$") :: string)
			start = position + 1
		end
	end
	return parts
end

-- What these stand for matters only to tell a number from a class, as generated code keeps the written name.
local function builtinName(text: string): string?
	if string.find(text, "^s?t?d?:?:?u?int%d+_t$") or string.find(text, "size_t$") or text == "unsigned" then
		return if string.find(text, "int") and not string.find(text, "uint") then "long" else "unsigned long"
	end
	local rest = text
	for _, word in { "unsigned", "signed", "long", "short", "int", "char", "float", "double", "bool", "void" } do
		rest = string.gsub(rest, `%f[%w_]{word}%f[^%w_]`, "")
	end
	return if string.find(rest, "^%s*$") then text else nil
end

-- Nil for a type that is neither a builtin, nor in the model, nor in `std`. `scopes` are searched for its name.
function signatures.parse(text: string, scopes: { string }): TypeSignature?
	local builtin = builtinName(text)
	local standard, inner = string.match(text, "^std::([%w_]+)%s*<(.*)>$")
	if builtin then
		return named(builtin, text, "Builtin")
	elseif text == "std::string" or text == "std::string_view" then
		standard, inner = `basic_{string.sub(text, 6)}`, "char"
	end
	if standard and inner then
		local signature = named(standard, text, "Record")
		for index, part in signatures.split(inner) do
			signature.identifier.templateArgs[index] = (
				signatures.parse(part, scopes) or { value = part }
			) :: TemplateArgument
		end
		return signature
	end
	local name = string.gsub(options.qualified(text, scopes), "^::", "")
	local symbols: { string } = json.decode(find_symbols(name))
	local node: (RecordNode & AliasNode)? = if symbols[1] then classes.get(tonumber(symbols[1])) else nil
	if not node or node.targetType then
		return node and (node.targetType.canonical or node.targetType)
	elseif node.kind ~= "EnumeratorSpecifier" and not node.memberVariables then
		return nil
	end
	local signature = named(node.identifier.name, name, if node.memberVariables then "Record" else "Enum")
	signature.typeId, signature.instanceId = node.templateId or node._registryId, node.templateId and node._registryId
	return signature
end

-- Puts arguments in the place of template parameters. `given` has the text of each, and `parsed` that of each type.
function signatures.substitute(
	written: TypeSignature,
	given: { [string]: string },
	parsed: { [string]: TypeSignature }
): TypeSignature
	if not written.isDependent then
		return written
	end
	local argument = not written.identifier.qualification and parsed[written.identifier.name]
	local result = table.clone(argument or written)
	local spelling = string.gsub(written.qualifiedSpelling, "[%a_][%w_]*", function(word: string): string
		return if parsed[word] then parsed[word].qualifiedSpelling else given[word] or word
	end)
	result.spelling, result.qualifiedSpelling, result.canonical = spelling, spelling, nil
	if argument then
		result.isConst, result.isReference = argument.isConst or written.isConst, written.isReference
		result.isPointer = argument.isPointer or written.isPointer
		result.declarators = table.move(
			written.declarators,
			1,
			#written.declarators,
			#argument.declarators + 1,
			table.clone(argument.declarators)
		)
	elseif string.find(spelling, "^c?o?n?s?t? ?std::[%w_]+<.*>[ &*]*$") then
		local arguments: { TemplateArgument } = {}
		for index, inner in written.identifier.templateArgs do
			arguments[index] = if inner.value
				then inner
				else signatures.substitute(inner, given, parsed) :: TemplateArgument
		end
		result.identifier = { name = written.identifier.name, templateArgs = arguments }
		result.isDependent, result.category = false, "Record"
	end
	return result
end

-- `T` for the `T&` of an element.
function signatures.withoutReference(written: TypeSignature): TypeSignature
	local result = table.clone(written.canonical or written)
	result.declarators = table.clone(result.declarators)
	if result.isReference then
		table.remove(result.declarators)
	end
	result.isReference = false
	result.qualifiedSpelling = string.gsub(result.qualifiedSpelling, "%s*&$", "")
	return result
end

function signatures.parameter(name: string, signature: TypeSignature): Parameter
	return { name = name, typeSignature = signature, attributes = {}, annotations = {} }
end

return signatures
