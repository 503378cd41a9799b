--!strict
-- Values that pybind11 converts by copy: numbers, enums, strings, and the standard containers of what can cross.

local bound = require("./bound")
local classes = require("@codegen/classes")
local context = require("./context")
local cpp = require("@codegen/cpp")
local hierarchy = require("./hierarchy")
local holding = require("./holding")
local options = require("./options")
local python = require("./python")
local types = require("./types")

type Type = types.Type

export type Role = "argument" | "result"

-- What a value holds besides its own data, at any depth.
export type Value = {
	annotation: string,
	hasObjects: boolean,
	-- Copies of objects that point elsewhere.
	hasBorrowers: boolean,
	hasPointers: boolean,
	hasConstPointers: boolean,
	hasText: boolean,
}

local values = {}

local STR, BYTES = python.builtin("str"), python.builtin("bytes")
local LETTERS: { [string]: boolean } = { char = true, wchar_t = true, char16_t = true, char32_t = true }
local SEQUENCES: { [string]: boolean } = { vector = true, deque = true, list = true, array = true, valarray = true }
local SETS: { [string]: boolean } = { set = true, unordered_set = true }
local MAPS: { [string]: boolean } = { map = true, unordered_map = true }

local function ofBuiltin(of: Type): string?
	if LETTERS[of.name] then
		return STR
	elseif of.name == "bool" or types.isReal(of) or types.integerRank(of) then
		return python.builtin(if of.name == "bool" then "bool" elseif types.isReal(of) then "float" else "int")
	end
	return if string.find(of.name, "nullptr_t$") or of.name == "monostate" then "None" else nil
end

-- `name` is a method or a field.
function values.read(record: WholeRecordNode, object: string, name: string): string
	local owner = hierarchy.lookUp(record, name)[1]
	if not owner then
		error(`an option of {record.qualifiedName} names '{name}', which is no member of it`, 0)
	end
	return `{object}.{name}{if #hierarchy.methodsCalled(record, name) > 0 then "()" else ""}`
end

local function requireViewCaster(binding: bound.Binding)
	local lines: { string } = {}
	for _, key in { "data", "size" } do
		local read = values.read(binding.node, "view", options.text(binding.node, "view", key) or key)
		table.insert(lines, `static auto {key}({binding.cpp}& view) -> decltype(+{read}) \{ return {read}; \}`)
	end
	local access = context.generatedName("view", binding.path)
	local caster =
		`template <> struct type_caster<{binding.cpp}> : ::codegen::python::ViewCaster<{binding.cpp}, {access}> \{\};`
	-- A build may compile several parts as one source.
	local guard = `codegen_has_{access}`
	context.addOnce(
		context.data.specializations,
		`#ifndef {guard}\n#define {guard}\n{cpp.block(`struct {access}`, lines)};\n{caster}\n#endif`
	)
end

local describe: (Type, Role, Value) -> string?

-- A class as the item of a container.
local function ofClass(of: Type, binding: bound.Binding, role: Role, value: Value): string?
	local record = binding.node
	value.hasObjects = true
	if of.pointers == 0 then
		value.hasBorrowers = value.hasBorrowers or holding.of(record) ~= "Nothing"
		return if hierarchy.canBeCopied(record) then binding.annotation else nil
	elseif of.pointers > 1 or of.isArray then
		return nil
	elseif hierarchy.onlySeemsCopyable(record) or not hierarchy.canBeOwned(record) then
		-- pybind11 would compile a copy and a move of it.
		return if role == "argument" then binding.annotation else nil
	end
	value.hasPointers, value.hasConstPointers = true, value.hasConstPointers or of.isConst
	return `{binding.annotation} | {if role == "argument" then "None" else "typing.Any"}`
end

-- The first `count` template arguments.
local function items(of: Type, count: number, role: Role, value: Value): { string }?
	local annotations: { string } = {}
	for index = 1, count do
		local item = types.argument(of, index)
		local isPassed = item
			and not item.reference
			and not (item.isConst and item.pointers == 0 and role == "argument")
		local annotation = item and isPassed and describe(item, role, value)
		if not annotation then
			return nil
		end
		annotations[index] = annotation
	end
	return annotations
end

-- For a std::function in a field, a result or a container. As a parameter it has code of its own.
local function ofFunction(of: Type): string?
	local signature = types.resolved(of.arguments[1]).functionPointer
	if not signature or signature.isVariadic then
		return nil
	end
	local function crossing(written: TypeSignature, isResult: boolean): string?
		local part = types.of(written)
		local both = values.of(part, "argument") and values.of(part, "result")
		local isCopied = not part.reference or (part.isConst and not isResult)
		local wouldDangle = both and isResult and (both.hasText or both.hasPointers)
		return if types.isVoid(part)
			then "None"
			elseif both and isCopied and not wouldDangle then both.annotation
			else nil
	end
	local parameters: { string } = {}
	for index, written in signature.parameterTypes do
		local annotation = if types.isText(types.of(written)) then STR else crossing(written, false)
		if not annotation then
			return nil
		end
		parameters[index] = annotation
	end
	local result = crossing(signature.returnType, true)
	return result and `typing.Callable[[{table.concat(parameters, ", ")}], {result}]`
end

-- pybind11 makes these before it reads them.
local function needsADefault(of: Type, role: Role): boolean
	local first = role == "argument" and (of.name == "array" or of.name == "variant") and types.argument(of, 1)
	local record: WholeRecordNode? = if first and first.pointers == 0 then classes.of(first.resolved) else nil
	return record ~= nil and record.isDefaultConstructible == false
end

local function ofContainer(of: Type, role: Role, value: Value): string?
	local name = of.name
	local isTuple = name == "tuple" or name == "pair"
	if not (isTuple or SEQUENCES[name] or SETS[name] or MAPS[name] or name == "variant" or name == "optional") then
		return nil
	end
	local parts =
		items(of, if isTuple or name == "variant" then #of.arguments elseif MAPS[name] then 2 else 1, role, value)
	if not parts or needsADefault(of, role) then
		return nil
	elseif SEQUENCES[name] then
		return `typing.{if role == "argument" then "Sequence" else "List"}[{parts[1]}]`
	elseif name == "variant" or name == "optional" then
		return python.union(parts) .. if name == "optional" then " | None" else ""
	end
	local generic = if MAPS[name] then "Dict" elseif SETS[name] then "Set" else "Tuple"
	return `typing.{generic}[{if #parts == 0 then "()" else table.concat(parts, ", ")}]`
end

local function ofStandard(of: Type, role: Role, value: Value): string?
	local first = types.argument(of, 1)
	if of.name == "basic_string" or of.name == "basic_string_view" then
		value.hasText = value.hasText or of.name == "basic_string_view"
		return if first and LETTERS[first.name] then STR else nil
	elseif of.name == "duration" or of.name == "time_point" then
		context.include("<pybind11/chrono.h>")
		local isDate = of.name == "time_point" and of.arguments[1].identifier.name == "system_clock"
		return if isDate then "_datetime.datetime" else "_datetime.timedelta"
	elseif of.name == "path" and context.state.standard >= 17 then
		context.include("<pybind11/stl/filesystem.h>")
		return if role == "argument" then `{STR} | _os.PathLike[{STR}]` else "_pathlib.Path"
	elseif of.name == "complex" and first and types.isReal(first) then
		context.include("<pybind11/complex.h>")
		return python.builtin("complex")
	elseif of.name == "shared_ptr" then
		local binding = first and first.pointers == 0 and not first.isConst and first.binding
		value.hasObjects, value.hasPointers = true, true
		return if binding and binding.kind == "Class" then binding.annotation else nil
	end
	return if of.name == "function" then ofFunction(of) else ofContainer(of, role, value)
end

describe = function(of: Type, role: Role, value: Value): string?
	local binding = of.binding
	if of.isOdd then
		return nil
	elseif binding and binding.kind == "Class" then
		return ofClass(of, binding, role, value)
	elseif of.pointers > 0 then
		-- As an argument, the text would be gone before the call.
		value.hasText = true
		return if role == "result" and types.isText(of) and of.name == "char" then STR else nil
	elseif binding and binding.kind == "View" then
		requireViewCaster(binding)
		value.hasText = true
		return if role == "argument" then `{BYTES} | {STR}` else BYTES
	elseif binding then
		return if binding.kind == "Enum" then binding.annotation else nil
	end
	return ofBuiltin(of) or ofStandard(of, role, value)
end

-- Nil if pybind11 cannot convert it. A reference is looked through.
function values.of(of: Type, role: Role): Value?
	local value: Value = {
		annotation = "",
		hasObjects = false,
		hasBorrowers = false,
		hasPointers = false,
		hasConstPointers = false,
		hasText = false,
	}
	value.annotation = describe(of, role, value) or ""
	return if value.annotation == "" then nil else value
end

-- The container's own assignment compiles only if that of its items does.
function values.canBeAssigned(of: Type): boolean
	local binding = of.binding
	if of.pointers > 0 and not of.isArray then
		return true
	elseif binding and binding.kind == "Class" then
		return binding.node.isCopyAssignable ~= false and hierarchy.canBeCopied(binding.node)
	end
	for index in if string.find(of.name, "_ptr$") or of.name == "function" then {} else of.arguments do
		local item = types.argument(of, index)
		if item and (not values.canBeAssigned(item) or (item.isConst and item.pointers == 0)) then
			return false
		end
	end
	return true
end

return values
