--!strict
-- What can be done with a class. Loading this module makes `get_node` ask the compiler, at the cost of a parse.

local classes = require("@codegen/classes")

local traits = {}

-- Whether an object can be made without arguments.
function traits.canBeCreated(record: WholeRecordNode): boolean
	return record.isDefaultConstructible == true
end

-- Whether an object can be made from an rvalue, be it by a copy.
function traits.canBeMoved(record: WholeRecordNode): boolean
	return record.isMoveConstructible == true
end

local NEVER_COPIED = { unique_ptr = true, atomic = true, mutex = true, thread = true, future = true, promise = true }
local HOLD_NO_COPY = { shared_ptr = true, weak_ptr = true, ["function"] = true, reference_wrapper = true, span = true }

local function canCopyType(written: TypeSignature, asking: { [number]: boolean }): boolean
	local signature = written.canonical or written
	local name = signature.identifier.name
	if signature.isPointer or signature.isReference or signature.category ~= "Record" or HOLD_NO_COPY[name] then
		return true
	end
	local record = classes.of(signature)
	if record then
		return traits.canBeCopied(record, asking)
	end
	for _, argument in signature.identifier.templateArgs do
		if not argument.value and not canCopyType(argument, asking) then
			return false
		end
	end
	return not NEVER_COPIED[name]
end

-- A std::vector<std::unique_ptr<T>> says that it can be copied, and so does a class that holds one. This looks inside.
function traits.canBeCopied(record: WholeRecordNode, asking: { [number]: boolean }?): boolean
	local open: { [number]: boolean } = asking or {}
	if open[record._registryId] or record.isAnonymous then
		return true
	elseif not record.isCopyConstructible then
		return false
	end
	for _, constructor in record.constructors do
		if constructor.isCopyConstructor and not constructor.isDefaulted then
			return true
		end
	end
	open[record._registryId] = true
	local isCopied = true
	classes.eachInHierarchy(record, function(class: WholeRecordNode)
		for _, field in class.memberVariables do
			isCopied = isCopied and canCopyType(field.typeSignature, open)
		end
		for _, base in class.baseClasses do
			isCopied = isCopied and (classes.of(base.typeSignature) ~= nil or canCopyType(base.typeSignature, open))
		end
	end)
	open[record._registryId] = nil
	return isCopied
end

return traits
