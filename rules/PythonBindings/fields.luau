--!strict
-- Binds the variables of a class.

local bound = require("./bound")
local cpp = require("codegen/cpp")
local draft = require("./draft")
local python = require("./python")
local types = require("./types")

local fields = {}

-- A field is read by reference, as a function's result would be.
function fields.annotation(variable: VariableNode): string?
	local signature = types.resolved(variable.typeSignature)
	local layer = signature.declarators[1]
	if
		layer
		and layer.kind == "Array"
		and signature.isConst
		and signature.identifier.name == "char"
		and #signature.declarators == 1
	then
		return if variable.constant then "str" else nil
	elseif signature.isReference or variable.templateDecl or is_linkable(variable._registryId) == false then
		return nil
	end
	local binding = not layer and bound.of(signature)
	if binding and binding.node.memberVariables then
		return if bound.canBeHandedOver(binding.node) and not variable.isPacked then binding.path else nil
	end
	return types.annotation(signature, "item")
end

function fields.isConstant(variable: VariableNode): boolean
	local signature = types.resolved(variable.typeSignature)
	local outermost = signature.declarators[#signature.declarators]
	return if outermost and outermost.kind == "Pointer" then outermost.isConst else signature.isConst
end

local function canBeAssigned(written: TypeSignature): boolean
	local signature = types.resolved(written)
	local binding = not signature.isPointer and bound.of(signature)
	if binding then
		return not binding.node.memberVariables
			or (binding.node.isCopyAssignable == true and types.annotation(signature, "item") ~= nil)
	end
	for _, argument in
		if string.find(signature.identifier.name, "_ptr$") or signature.identifier.name == "function"
			then {}
			else signature.identifier.templateArgs
	do
		if not argument.value and (not canBeAssigned(argument) or (argument.isConst and not argument.isPointer)) then
			return false
		end
	end
	return true
end

local function definition(field: VariableNode, class: string, isWritable: boolean): string
	local name, member = `"{python.name(field.identifier.name)}"`, field.identifier.name
	local signature = types.resolved(field.typeSignature)
	if field.isStatic and fields.isConstant(field) and (signature.category ~= "Record" or signature.isPointer) then
		-- A constant may have no definition, and so no address.
		return `def_property_readonly_static({name}, [](const py::object&) \{ return {class}::{member}; \}`
	end
	local isKept = types.refersToAnObject(signature) or signature.identifier.name == "shared_ptr"
	if field.isStatic or not (field.bitWidth or field.isPacked or (isKept and isWritable)) then
		local suffix = if field.isStatic then "_static" else ""
		return `def_read{if isWritable then "write" else "only"}{suffix}({name}, &{class}::{member}`
	end
	local get = `[](const {class}& self) \{ return self.{member}; \}`
	if not isWritable then
		return `def_property_readonly({name}, {get}`
	end
	local set = `[]({class}& self, decltype({class}::{member}) value) \{ self.{member} = value; \}`
	return `def_property({name}, {get}, {if isKept then `py::cpp_function({set}, py::keep_alive<1, 2>())` else set}`
end

function fields.add(own: any, field: VariableNode, class: string)
	local annotation = field.identifier.name ~= "" and fields.annotation(field)
	if not annotation then
		draft.omit(own, field, `it is of type '{field.typeSignature.spelling}'`)
		return
	end
	local signature = field.typeSignature
	local wouldDangle = types.isView(signature) or (field.isStatic and types.refersToAnObject(signature))
	local isWritable = not fields.isConstant(field) and not wouldDangle and canBeAssigned(signature)
	local doc = field.comment and cpp.stringLiteral(field.comment.text)
	table.insert(own.code, `binding.{cpp.join(", ", definition(field, class, isWritable), doc)});`)

	local name = python.name(field.identifier.name)
	local stub = if field.isStatic
		then `{name}: typing.ClassVar[{annotation}]`
		elseif isWritable then `{name}: {annotation}`
		else `@property\n{python.def(name, { "self" }, annotation, field.comment)}`
	table.insert(own.stubs, stub)
end

return fields
