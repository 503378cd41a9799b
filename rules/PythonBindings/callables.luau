--!strict
-- Binds one function, method or constructor.

local cpp = require("codegen/cpp")
local naming = require("codegen/naming")
local python = require("./python")
local types = require("./types")

-- `arguments` are those of `def` after the name.
export type Callable = { arguments: string, stub: string }

local callables = {}

local COUNT_WORDS = { "count", "size", "num", "len", "^n$", "^n%u", "^n_" }

-- Python would pass one object, and C++ would read past it.
local function isArray(parameter: Parameter, following: Parameter?): boolean
	local signature = types.resolved(parameter.typeSignature)
	if not signature.isPointer or signature.category ~= "Record" or not following then
		return false
	end
	for _, word in if types.annotation(following.typeSignature, "argument") == "int" then COUNT_WORDS else {} do
		if string.find(string.lower(following.name), word) or string.find(following.name, word) then
			return true
		end
	end
	return false
end

-- Why it cannot be bound. With `isCalledBack`, C++ calls Python, so the values go the other way.
function callables.flawOf(callable: FunctionNode, isCalledBack: boolean?): string?
	if callable.templateDecl or callable.requiresClause then
		return "it is a template"
	elseif
		callable.isVariadic
		or callable.isConsteval
		or callable.isVolatile
		or callable.hasExplicitObject
		or callable.refQualifier == "&&"
	then
		return "Python cannot call it in that way"
	elseif not isCalledBack and is_linkable(callable._registryId) == false then
		return "its library does not export it"
	end
	for index, parameter in callable.parameters do
		local signature = parameter.typeSignature
		local isTaken = types.annotation(signature, "argument")
			and (not isCalledBack or types.annotation(signature, "result"))
		if not isTaken or isArray(parameter, callable.parameters[index + 1]) then
			return `its parameter {index} is {if isTaken then "an array" else `of type '{signature.spelling}'`}`
		end
	end
	local result = callable.returnSignature
	local isBorrowed = result
		and isCalledBack
		and (#types.resolved(result).declarators > 0 or types.isView(result) or types.refersToAnObject(result))
	if result and (isBorrowed or not types.annotation(result, if isCalledBack then "item" else "result")) then
		return `its result is of type '{result.spelling}'`
	end
	return nil
end

function callables.parameterTypes(callable: FunctionNode): { string }
	local texts: { string } = {}
	for index, parameter in callable.parameters do
		texts[index] = naming.globalType(parameter.typeSignature)
	end
	return texts
end

-- pybind11 converts a default once, when the module is imported.
local function defaultOf(parameter: Parameter): string?
	local signature, value = types.resolved(parameter.typeSignature), parameter.qualifiedDefaultValue
	if not value then
		return nil
	elseif
		signature.isPointer
		and (table.find({ "nullptr", "NULL", "0" }, value) or string.find(value, "^static_cast<.*>%(0%)$"))
	then
		return "nullptr"
	elseif signature.isPointer then
		return if signature.category == "Builtin" then value else nil
	end
	local isShared = signature.isReference and not signature.isConst
	local plain = string.gsub(string.gsub(naming.globalType(signature), "^const ", ""), " ?&$", "")
	local isPlain = (plain == "int" and string.find(value, "^%-?%d+$"))
		or (plain == "bool" and (value == "true" or value == "false"))
	return if isShared or not types.annotation(signature, "item")
		then nil
		elseif isPlain then value
		else `static_cast<{plain}>({value})`
end

-- The `py::arg` of each parameter, and its text in the stub.
local function parametersOf(callable: FunctionNode): ({ string }, { string })
	local names: { string }, stubs: { string }, hasDefaults = {}, {}, true
	for index = #callable.parameters, 1, -1 do
		local parameter = callable.parameters[index]
		local name = if parameter.name == "" then `arg{index - 1}` else python.name(parameter.name)
		local default = if hasDefaults then defaultOf(parameter) else nil
		local annotation = types.annotation(parameter.typeSignature, "argument")
		hasDefaults = default ~= nil
		-- None would arrive as a null pointer.
		local refusesNone = if annotation == "str"
				and types.resolved(parameter.typeSignature).isPointer
				and default ~= "nullptr"
			then ".none(false)"
			else ""
		table.insert(names, 1, `py::arg("{name}"){refusesNone}{if default then ` = {default}` else ""}`)
		table.insert(
			stubs,
			1,
			`{name}: {annotation}{if default == "nullptr" and annotation == "str" then " | None" else ""}{if default
				then " = ..."
				else ""}`
		)
	end
	return names, stubs
end

local function lifetimes(callable: FunctionNode, hasObject: boolean): { string }
	local rules: { string } = {}
	local result = callable.returnSignature
	local isBorrowed = result ~= nil and types.refersToAnObject(result)
	if isBorrowed then
		table.insert(rules, `py::return_value_policy::{if hasObject then "reference_internal" else "reference"}`)
	end
	local isSingle = isBorrowed
		and #types.resolved(result :: TypeSignature).declarators > 0
		and types.standardName(types.resolved(result :: TypeSignature)) == nil
	for index, parameter in callable.parameters do
		local signature = types.resolved(parameter.typeSignature)
		local isObject = types.refersToAnObject(signature)
		-- An object may keep what it is given.
		local mayBeKept = (isObject and (signature.isPointer or not result))
			or signature.identifier.name == "shared_ptr"
		if hasObject and not callable.isConst and mayBeKept then
			table.insert(rules, `py::keep_alive<1, {index + 1}>()`)
		elseif not hasObject and isSingle and isObject and types.standardName(signature) == nil then
			table.insert(rules, `py::keep_alive<0, {index}>()`)
		end
	end
	return rules
end

-- Python holds objects by std::shared_ptr, so a std::unique_ptr is converted.
local function sharing(callable: FunctionNode, class: string?, call: string): string?
	local result = callable.returnSignature and types.resolved(callable.returnSignature)
	if not result or types.standardName(result) ~= "unique_ptr" then
		return nil
	end
	local declared: { string }, passed: { string } = {}, {}
	for index, text in callables.parameterTypes(callable) do
		declared[index], passed[index] =
			`{text} argument{index}`, `std::forward<decltype(argument{index})>(argument{index})`
	end
	local object = class and `{if callable.isConst then "const " else ""}{class}& self`
	local shared = `std::shared_ptr<{naming.globalType(result.identifier.templateArgs[1])}>`
	return `[]({cpp.join(", ", object, table.concat(declared, ", "))}) \{ return {shared}({call}({table.concat(
		passed,
		", "
	)})); \}`
end

-- `class` is the bound class of a member. A name that is not `isPlain` needs its type said.
function callables.address(callable: FunctionNode, class: string?, isPlain: boolean): string
	local hasObject, name = class ~= nil and not callable.isStatic, callable.identifier.name
	local full = if class then `{class}::{name}` else cpp.globalName(callable)
	local wrapper = sharing(callable, if hasObject then class else nil, if hasObject then `self.{name}` else full)
	if wrapper or isPlain then
		return wrapper or `&{full}`
	end
	local pointer =
		`({if hasObject then `{class}::` else ""}*)({table.concat(callables.parameterTypes(callable), ", ")})`
	local qualifiers = cpp.join(" ", pointer, callable.isConst and "const", callable.refQualifier)
	return `static_cast<{naming.globalType(callable.returnSignature :: TypeSignature)} {qualifiers}>(&{full})`
end

-- `target` is what `def` gets to call.
function callables.bind(
	callable: FunctionNode,
	name: string,
	target: string,
	hasObject: boolean,
	result: string?
): Callable
	local names, stubs = parametersOf(callable)
	local doc = callable.comment and cpp.stringLiteral(callable.comment.text)
	local arguments =
		cpp.join(", ", target, table.concat(names, ", "), table.concat(lifetimes(callable, hasObject), ", "), doc)
	if hasObject then
		table.insert(stubs, 1, "self")
	end
	local annotation = result
		or (callable.returnSignature and types.annotation(callable.returnSignature, "result"))
		or "None"
	return { arguments = arguments, stub = python.def(name, stubs, annotation, callable.comment) }
end

return callables
