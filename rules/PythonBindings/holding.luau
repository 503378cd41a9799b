--!strict
-- Tells from the fields of a class what its objects may point to.

local classes = require("@codegen/classes")
local hierarchy = require("./hierarchy")
local options = require("./options")
local types = require("./types")

type Record = WholeRecordNode

-- These are the values of `Holding` in the support header, which says what each means.
export type Holding = "Nothing" | "Cursor" | "Borrower" | "Linked"

local holding = {}

local VIEWS: { [string]: boolean } = { basic_string_view = true, span = true, reference_wrapper = true, any = true }

local function isIndirect(resolved: TypeSignature): boolean
	for _, layer in resolved.declarators do
		if layer.kind ~= "Array" then
			return true
		end
	end
	local name = types.standardName(resolved)
	return name ~= nil and (VIEWS[name] or string.find(string.lower(name), "iter") ~= nil)
end

-- The types of its fields and those of its bases, and each base that the model lacks.
local function partsOf(record: Record): { TypeSignature }
	local parts: { TypeSignature } = {}
	for _, class in hierarchy.all(record) do
		for _, field in class.memberVariables do
			table.insert(parts, types.resolved(field.typeSignature))
		end
		for _, base in class.baseClasses do
			if not hierarchy.baseOf(base) and base.identifier.name ~= "enable_shared_from_this" then
				table.insert(parts, types.resolved(base.typeSignature))
			end
		end
	end
	return parts
end

local knownPointers: { [number]: { TypeSignature } } = {}

-- The pointers, references and views in an object, at any depth of what it owns. A class whose fields cannot be seen is
-- listed too, as it may have any.
local function pointersIn(record: Record): { TypeSignature }
	if knownPointers[record._registryId] then
		return knownPointers[record._registryId]
	end
	local found: { TypeSignature }, seen: { [number]: boolean } = {}, { [record._registryId] = true }
	local function add(resolved: TypeSignature)
		if resolved.functionPointer then
			return
		elseif isIndirect(resolved) then
			table.insert(found, resolved)
		elseif types.standardName(resolved) then
			for _, argument in resolved.identifier.templateArgs do
				if not argument.value then
					add(types.resolved(argument))
				end
			end
		elseif resolved.category == "Record" then
			local held: Record? = classes.of(resolved)
			if not held or held.isForwardDeclaration then
				table.insert(found, resolved)
			elseif not seen[held._registryId] then
				seen[held._registryId] = true
				for _, part in partsOf(held) do
					add(part)
				end
			end
		end
	end
	for _, part in partsOf(record) do
		add(part)
	end
	knownPointers[record._registryId] = found
	return found
end

local function leadsTo(pointer: TypeSignature, record: Record): boolean
	local wrapped = pointer.identifier.name == "reference_wrapper" and pointer.identifier.templateArgs[1]
	local target = if wrapped then types.resolved(wrapped) else pointer
	for _, class in hierarchy.all(record) do
		if (target.instanceId or target.typeId) == class._registryId then
			return true
		end
	end
	return false
end

-- Whether it has a pointer to that class, or to a base of it.
function holding.pointsTo(record: Record, target: Record): boolean
	for _, pointer in pointersIn(record) do
		if leadsTo(pointer, target) then
			return true
		end
	end
	return false
end

-- It owns nothing: it has no destructor, and only pointers, numbers and other such cursors.
local function ownsNothing(record: Record): boolean
	for _, class in hierarchy.all(record) do
		if class.destructors[1] and not class.destructors[1].isDefaulted then
			return false
		end
	end
	for _, part in partsOf(record) do
		if not isIndirect(part) and (part.category == "Record" or #part.declarators > 0) then
			local held: Record? = if #part.declarators == 0 then classes.of(part) else nil
			if not held or holding.of(held) ~= "Cursor" then
				return false
			end
		end
	end
	return true
end

function holding.of(record: Record): Holding
	if record.isForwardDeclaration then
		return "Borrower"
	elseif #pointersIn(record) == 0 then
		return if record.isAbstract then "Borrower" else "Nothing"
	elseif holding.pointsTo(record, record) then
		return "Linked"
	end
	return if ownsNothing(record) then "Cursor" else "Borrower"
end

-- Whether it may point into a text, a buffer, or another value that Python converts.
function holding.holdsText(record: Record): boolean
	for _, pointer in pointersIn(record) do
		local target: Record? = if pointer.category == "Record" and not pointer.instanceId
			then classes.of(pointer)
			else nil
		local isValue = pointer.category == "Builtin" or types.standardName(pointer) ~= nil
		local isView = not pointer.isPointer and not pointer.isReference
		if (isValue and (pointer.isConst or isView)) or (target and options.has(target, "view")) then
			return true
		end
	end
	return false
end

local FARTHEST = 3

-- Whether an object may store a pointer to `target`, in itself or in what it points to. In doubt it may.
function holding.mayStore(record: Record, target: Record): boolean
	local level: { Record }, seen: { [number]: boolean } = { record }, { [record._registryId] = true }
	for _ = 1, FARTHEST do
		local following: { Record } = {}
		for _, class in level do
			if class.isForwardDeclaration or class.isAbstract or holding.pointsTo(class, target) then
				return true
			end
			for _, pointer in pointersIn(class) do
				local reached: Record? = if pointer.category == "Record" then classes.of(pointer) else nil
				if pointer.identifier.name == "void" or (pointer.category == "Record" and not reached) then
					return true
				elseif reached and not seen[reached._registryId] then
					seen[reached._registryId] = true
					table.insert(following, reached)
				end
			end
		end
		level = following
	end
	return #level > 0
end

-- Whether the only place for a `target` is one pointer, so that a new one takes the place of the last.
function holding.hasOnePlaceFor(record: Record, target: Record): boolean
	local pointers = pointersIn(record)
	local only = #pointers == 1 and pointers[1]
	local isField = only and #only.declarators == 1 and table.find(partsOf(record), only) ~= nil
	return if only and isField then leadsTo(only, target) and holding.of(target) == "Nothing" else false
end

return holding
