--!strict
-- The class that stands between a C++ class and a Python one derived from it, and sends virtual calls on.

local callables = require("./callables")
local classes = require("codegen/classes")
local cpp = require("codegen/cpp")
local methods = require("./methods")
local naming = require("codegen/naming")
local types = require("./types")

local overrides = {}

local function override(method: FunctionNode, owner: WholeRecordNode, name: string): string
	local declared: { string }, toPython: { string }, toBase: { string } = {}, {}, {}
	for index, text in callables.parameterTypes(method) do
		local signature, argument = types.resolved(method.parameters[index].typeSignature), `argument{index}`
		-- pybind11 would copy what a reference leads to.
		local isShared = signature.isReference
			and types.refersToAnObject(signature)
			and not types.standardName(signature)
		declared[index], toBase[index] = `{text} {argument}`, argument
		toPython[index] = if isShared and not (signature.isConst and types.annotation(signature, "item"))
			then `&{argument}`
			else argument
	end
	local result = naming.globalType(method.returnSignature :: TypeSignature)
	local noexcept = (method.isNoexcept or (method.noexceptCondition or "false") ~= "false") and "noexcept"
	local head = `{result} {method.identifier.name}({table.concat(declared, ", ")})`
	local lines = { `PYBIND11_OVERRIDE_IMPL(Result, Bound, "{name}", {table.concat(toPython, ", ")});` }
	if string.find(result, ",") then
		table.insert(lines, 1, `using Result = {result};`)
	else
		lines[1] = string.gsub(lines[1], "Result", result, 1)
	end
	table.insert(
		lines,
		if method.isPureVirtual
			then `py::pybind11_fail({cpp.stringLiteral(`{method.qualifiedName} is not overridden`)});`
			else `return ::{naming.qualified(owner)}::{method.identifier.name}({table.concat(toBase, ", ")});`
	)
	return cpp.block(cpp.join(" ", head, method.isConst and "const", method.refQualifier, noexcept, "override"), lines)
end

-- Whether a derived class has no need to construct a base itself, and may call every base.
local function hasPlainBases(record: WholeRecordNode): (boolean, boolean)
	local areMade, areOpen = true, true
	classes.eachInHierarchy(record, function(class: WholeRecordNode)
		for _, base in class.baseClasses do
			local node = classes.of(base.typeSignature)
			areOpen = areOpen and base.access ~= "private"
			areMade = areMade
				and (not base.isVirtual or (node ~= nil and struct_has_default_constructor(node._registryId) == true))
			areMade = areMade
				and (
					node ~= nil
					or not record.isAbstract
					or string.find(base.typeSignature.qualifiedSpelling, "^std::") ~= nil
				)
		end
	end)
	return areMade, areOpen
end

-- Its text; or nil, with the cause if the class should have had one.
function overrides.class(record: WholeRecordNode, name: string): (string?, string?)
	local destructor = record.destructors[1]
	local areMade, areOpen = hasPlainBases(record)
	if
		record.isFinal
		or (destructor and (destructor.access == "private" or destructor.isFinal or destructor.isDeleted))
		or not areMade
	then
		return nil, nil
	end
	local lines: { string }, seen: { [string]: boolean } = {}, {}
	for _, found in classes.finalOverriders(record) do
		local method: FunctionNode = found.method
		local key, pythonName = classes.overrideKey(method), methods.pythonName(method)
		local isConversion = method.operatorSymbol == (method.returnSignature :: TypeSignature).spelling
		local flaw = if pythonName and not isConversion
			then callables.flawOf(method, true)
			else "Python has no such operator"
		local canCallBase = method.access ~= "private" and (areOpen or found.owner == record)
		if flaw and method.isPureVirtual then
			return nil, `Python could not override {method.identifier.name}: {flaw}`
		elseif
			pythonName
			and not flaw
			and not seen[key]
			and not method.isFinal
			and not method.isDeleted
			and (method.isPureVirtual or canCallBase)
		then
			table.insert(lines, override(method, found.owner, pythonName))
		end
		seen[key] = true
	end
	if #lines == 0 then
		return nil, nil
	end
	table.insert(lines, 1, `using Bound = {naming.typeName(record)};\nusing Bound::Bound;`)
	return cpp.block(`struct {name} : ::{naming.qualified(record)}`, lines) .. ";", nil
end

return overrides
