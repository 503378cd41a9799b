--!strict
-- The Python type of a C++ one, where values can cross safely.

local bound = require("./bound")
local traits = require("codegen/traits")

-- Which way a value goes. An `item` may go both ways, and is copied.
export type Role = "argument" | "result" | "item"

local types = {}

local CHARACTERS: { [string]: boolean } = { char = true, wchar_t = true, char16_t = true, char32_t = true }
local SEQUENCES = { vector = true, deque = true, list = true, array = true }

local OTHER_BUILTINS: { [string]: string } =
	{ void = "None", bool = "bool", float = "float", double = "float", ["long double"] = "float" }

local function ofBuiltin(name: string): string?
	if CHARACTERS[name] or OTHER_BUILTINS[name] then
		return OTHER_BUILTINS[name] or "str"
	end
	local rest = string.gsub(string.gsub(string.gsub(name, "u?n?signed", ""), "long", ""), "%s", "")
	return if table.find({ "", "int", "short", "char" }, rest) then "int" else nil
end

function types.resolved(signature: TypeSignature): TypeSignature
	return signature.canonical or signature
end

function types.standardName(signature: TypeSignature): string?
	local isStandard = string.find(string.gsub(signature.qualifiedSpelling, "^const ", ""), "^std::")
	return if isStandard then signature.identifier.name else nil
end

-- Python would not keep the characters alive.
function types.isView(written: TypeSignature): boolean
	local signature = types.resolved(written)
	for _, argument in signature.identifier.templateArgs do
		if not argument.value and not signature.typeId and types.isView(argument) then
			return true
		end
	end
	return (signature.isPointer and signature.category == "Builtin")
		or types.standardName(signature) == "basic_string_view"
end

local function items(arguments: { any }, count: number): { string }?
	local annotations: { string } = {}
	for index = 1, count do
		local annotation = arguments[index] and types.annotation(arguments[index], "item")
		if not annotation then
			return nil
		end
		annotations[index] = annotation
	end
	return annotations
end

local function ofCallback(signature: FunctionPointer?): string?
	if not signature or signature.isVariadic then
		return nil
	end
	local result, parameters = types.resolved(signature.returnType), {}
	for index, parameter in signature.parameterTypes do
		local resolved = types.resolved(parameter)
		-- pybind11 would give the callback a copy.
		local annotation = (resolved.isConst or not resolved.isReference) and types.annotation(parameter, "item")
		if not annotation then
			return nil
		end
		parameters[index] = annotation
	end
	local annotation = #result.declarators == 0 and not types.isView(result) and types.annotation(result, "item")
	return if annotation then `typing.Callable[[{table.concat(parameters, ", ")}], {annotation}]` else nil
end

local function ofStandard(signature: TypeSignature, name: string, role: Role): string?
	local arguments = signature.identifier.templateArgs
	if name == "basic_string" or name == "basic_string_view" then
		return if CHARACTERS[arguments[1].identifier.name] then "str" else nil
	elseif name == "function" then
		return ofCallback(types.resolved(arguments[1]).functionPointer)
	elseif
		name == "shared_ptr"
		or (name == "unique_ptr" and role == "result" and #arguments == 1 and not signature.isReference)
	then
		local binding = #types.resolved(arguments[1]).declarators == 0 and bound.of(arguments[1])
		local isHeld = binding and binding.node.memberVariables and bound.canBeHandedOver(binding.node)
		return if binding and isHeld
			then `{binding.path} | {if role == "argument" then "None" else "typing.Any"}`
			else nil
	end
	local isMap, isSet = name == "map" or name == "unordered_map", name == "set" or name == "unordered_set"
	local isTuple = name == "tuple" or name == "pair"
	local parts = items(arguments, if isTuple or name == "variant" then #arguments elseif isMap then 2 else 1)
	if not parts then
		return nil
	elseif SEQUENCES[name] then
		-- The items of an array and the first alternative of a variant are made before they are read.
		local item = bound.of(arguments[1])
		local canBeMade = name ~= "array" or not item or item.node.isDefaultConstructible ~= false
		return if canBeMade
			then `{if role == "argument" then "typing.Sequence" else "typing.List"}[{parts[1]}]`
			else nil
	elseif isMap or isSet or isTuple then
		local kind = if isMap then "Dict" elseif isSet then "Set" else "Tuple"
		return `typing.{kind}[{if #parts == 0 then "()" else table.concat(parts, ", ")}]`
	elseif name == "variant" then
		local first = bound.of(arguments[1])
		return if first and first.node.isDefaultConstructible == false then nil else table.concat(parts, " | ")
	end
	return if name == "optional" then `{parts[1]} | None` else nil
end

local function ofClass(signature: TypeSignature, binding: any, role: Role): string?
	local record = binding.node
	if role ~= "argument" and not bound.canBeHandedOver(record) then
		return nil
	elseif signature.isPointer then
		-- As in typeshed, `Any` lets a caller use the result without first testing for None.
		return `{binding.path} | {if role == "argument" then "None" else "typing.Any"}`
	elseif signature.isReference and role ~= "item" then
		return binding.path
	end
	local canPass = if role == "result" and not signature.isConst
		then record.isMoveConstructible
		else traits.canBeCopied(record)
	return if canPass and bound.isOwned(record) then binding.path else nil
end

-- Nil if it cannot cross.
function types.annotation(written: TypeSignature, role: Role): string?
	local signature = types.resolved(written)
	local layer = signature.declarators[1]
	if #signature.declarators > 1 or signature.isDependent or signature.isVolatile or signature.functionPointer then
		return nil
	elseif layer and (layer.scopeName or layer.kind == "Array" or layer.kind == "RValueReference") then
		return nil
	end
	local binding = bound.of(signature)
	if binding and binding.node.memberVariables then
		return ofClass(signature, binding, role)
	elseif signature.isPointer then
		return if signature.isConst and signature.identifier.name == "char" then "str" else nil
	elseif signature.isReference and not signature.isConst and role ~= "result" then
		-- What the function writes there would be lost.
		return nil
	elseif binding then
		return binding.path
	elseif signature.category == "Builtin" then
		return ofBuiltin(signature.identifier.name)
	end
	local name = types.standardName(signature)
	return name and ofStandard(signature, name, role)
end

-- Whether a value of it leads to an object that C++ owns.
function types.refersToAnObject(written: TypeSignature): boolean
	local signature = types.resolved(written)
	local binding = bound.of(signature)
	if binding then
		return binding.node.memberVariables ~= nil and #signature.declarators > 0
	end
	for _, argument in if signature.identifier.name == "function" then {} else signature.identifier.templateArgs do
		if not argument.value and types.refersToAnObject(argument) then
			return true
		end
	end
	return false
end

return types
