--!strict
-- What a class has from its bases, and what can be done with it.

local classes = require("@codegen/classes")
local context = require("./context")
local traits = require("@codegen/traits")

type Record = WholeRecordNode

local hierarchy = {}

function hierarchy.baseOf(base: BaseClass): Record?
	local node: Record? = classes.of(base.typeSignature)
	return if node and not node.isForwardDeclaration then node else nil
end

-- The class itself, and then its bases at any depth.
function hierarchy.all(record: Record): { Record }
	local all: { Record } = {}
	classes.eachInHierarchy(record, function(class: Record)
		table.insert(all, class)
	end)
	return all
end

function hierarchy.derivesFrom(record: Record, base: Record): boolean
	return table.find(hierarchy.all(record), base) ~= nil
end

-- How many subobjects an object has whose class passes `matches`. C++ can name a base only if there is one.
function hierarchy.count(record: Record, matches: (BaseClass) -> boolean): number
	local count, shared: { [string]: boolean } = 0, {}
	local function climb(class: Record)
		for _, base in class.baseClasses do
			local key = (base.typeSignature.canonical or base.typeSignature).qualifiedSpelling
			if not (base.isVirtual and shared[key]) then
				shared[key] = shared[key] or base.isVirtual
				count += if matches(base) then 1 else 0
				local node = hierarchy.baseOf(base)
				if node and node ~= class then
					climb(node)
				end
			end
		end
	end
	climb(record)
	return count
end

function hierarchy.isAmbiguous(record: Record, wanted: Record): boolean
	return hierarchy.count(record, function(base: BaseClass): boolean
		return hierarchy.baseOf(base) == wanted
	end) > 1
end

function hierarchy.declares(class: Record, name: string): boolean
	for _, list in { classes.methodsOf(class), class.memberVariables, class.staticMemberVariables } :: { { Node } } do
		for _, member in list do
			if member.identifier.name == name then
				return true
			end
		end
	end
	return false
end

-- The classes in which C++ finds a name. More than one make it ambiguous.
function hierarchy.lookUp(record: Record, name: string): { Record }
	if hierarchy.declares(record, name) then
		return { record }
	end
	local found: { Record } = {}
	for _, base in record.baseClasses do
		local node = hierarchy.baseOf(base)
		for _, owner in if node and node ~= record then hierarchy.lookUp(node, name) else {} do
			if not table.find(found, owner) then
				table.insert(found, owner)
			end
		end
	end
	return found
end

-- The public methods of that name that an object of the class has.
function hierarchy.methodsCalled(record: Record, name: string): { FunctionNode }
	local owners, found: { FunctionNode } = hierarchy.lookUp(record, name), {}
	local isReachable = #owners == 1
		and not hierarchy.isAmbiguous(record, owners[1])
		and hierarchy.isOpen(record, owners[1])
	for _, method in if isReachable then classes.methodsOf(owners[1]) else {} do
		if method.identifier.name == name and method.access == "public" and not method.isDeleted then
			table.insert(found, method)
		end
	end
	return found
end

-- Whether only public bases lead to `wanted`.
function hierarchy.isOpen(record: Record, wanted: Record): boolean
	for _, base in record.baseClasses do
		local node = base.access == "public" and hierarchy.baseOf(base)
		if node and node ~= record and hierarchy.isOpen(node, wanted) then
			return true
		end
	end
	return record == wanted
end

-- Whether Python can make one with `new`, and delete it. The model has no traits for C, where any struct can be.
function hierarchy.canBeOwned(record: Record): boolean
	if record.isForwardDeclaration or record.isDestructible == false or record.size == 0 then
		return false
	end
	for _, class in hierarchy.all(record) do
		for _, method in class.operators do
			local isAllocation = method.operatorSymbol == "new" or method.operatorSymbol == "delete"
			local isUsual = method.access == "public"
				and not method.isDeleted
				and (method.operatorSymbol == "delete" or #method.parameters == 1)
			if isAllocation and not isUsual then
				return false
			end
		end
	end
	local destructor = record.destructors[1]
	return not destructor or destructor.isVirtual or is_linkable(destructor._registryId) ~= false
end

function hierarchy.canBeCopied(record: Record): boolean
	for _, constructor in record.constructors do
		if constructor.isCopyConstructor and is_linkable(constructor._registryId) == false then
			return false
		end
	end
	return hierarchy.canBeOwned(record) and (context.state.isC or traits.canBeCopied(record))
end

function hierarchy.onlySeemsCopyable(record: Record): boolean
	return record.isCopyConstructible == true and not traits.canBeCopied(record)
end

-- A class without a move constructor moves by its copy, which may only seem to work.
function hierarchy.canBeMoved(record: Record): boolean
	if not hierarchy.onlySeemsCopyable(record) then
		return hierarchy.canBeOwned(record) and record.isMoveConstructible ~= false
	end
	for _, class in hierarchy.all(record) do
		local hasMove, losesMove = false, #class.destructors > 0
		for _, constructor in class.constructors do
			hasMove, losesMove = hasMove or constructor.isMoveConstructor, losesMove or constructor.isCopyConstructor
		end
		if losesMove and not hasMove and hierarchy.onlySeemsCopyable(class) then
			return false
		end
	end
	return hierarchy.canBeOwned(record)
end

return hierarchy
