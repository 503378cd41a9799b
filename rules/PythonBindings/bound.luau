--!strict
-- Which types the module has, and under what names. Every transform must come to the same answer.

local classes = require("codegen/classes")
local naming = require("codegen/naming")
local python = require("./python")
local traits = require("codegen/traits")

-- `path` is its name in Python from the module on, and `stem` goes into the names of its generated C++.
export type Binding = { node: any, name: string, path: string, stem: string, outer: Binding?, isMarked: boolean }

local bound = { outputPath = "" }

-- The entity of this module for a declaration.
function bound.peerOf(id: number | string): Peer?
	local peer: Peer? = json.decode(get_entity(id))
	return if peer and peer.outputPath == bound.outputPath then peer else nil
end

-- Its destructor would be compiled here, where what it points to is unknown.
local function holdsAnUnknownType(record: WholeRecordNode): boolean
	for _, field in
		if record.destructors[1] and not record.destructors[1].isDefaulted then {} else record.memberVariables
	do
		local signature = field.typeSignature.canonical or field.typeSignature
		local item = signature.identifier.name == "unique_ptr"
			and not signature.isPointer
			and signature.identifier.templateArgs[1]
		local held = item and classes.get((item.canonical or item).typeId)
		if held and held.isForwardDeclaration then
			return true
		end
	end
	return false
end

function bound.flawOf(node: any): string?
	if node.isForwardDeclaration then
		return "it is only declared"
	elseif node.templateDecl then
		return "it is a template; select an alias of an instantiation"
	elseif node.kind == "Union" then
		return "a union does not say which member is in use"
	elseif not pcall(naming.requireNameable, node, "") then
		return "it has no public name"
	elseif is_linkable(node._registryId :: number) == false then
		return "its library does not export it"
	elseif node.memberVariables and holdsAnUnknownType(node) then
		return "it owns an object of an incomplete type"
	end
	return nil
end

local known: { [number]: Binding | false } = {}

local function find(id: number): Binding?
	local peer = bound.peerOf(id)
	local summary: SymbolSummary? = json.decode(symbol_summary(id))
	local outer: Binding? = if summary and summary.parent ~= "0" then bound.byId(tonumber(summary.parent)) else nil
	-- A marker takes the types inside its class too. A selection has said which it wants.
	local node = (peer or (outer and outer.isMarked)) and classes.get(id)
	if not node or not (node.memberVariables or node.enumerators) or bound.flawOf(node) then
		return nil
	end
	local name: string = node.identifier.name
	if peer and peer.registryId ~= id then
		name, outer = peer.structName, nil
	elseif #node.identifier.templateArgs > 0 then
		name ..= naming.pascalCase((string.gsub(naming.arguments(node), "[%w_]+::", "")))
	end
	local path = if outer then `{outer.path}.{python.name(name)}` else python.name(name)
	local isMarked = (peer ~= nil and peer.isMarked) or (outer ~= nil and outer.isMarked)
	return {
		node = node,
		name = python.name(name),
		path = path,
		stem = (string.gsub(path, "%.", "_")),
		outer = outer,
		isMarked = isMarked,
	}
end

function bound.byId(id: number?): Binding?
	if id and known[id] == nil then
		known[id] = find(id) or false :: false
	end
	return id and known[id] or nil
end

function bound.of(signature: TypeSignature): Binding?
	local resolved = signature.canonical or signature
	-- Looking into an instantiation takes a parse, so it is first asked whether it is wanted.
	if resolved.instanceId and not bound.peerOf(resolved.instanceId) then
		return nil
	end
	return bound.byId(resolved.instanceId or resolved.typeId)
end

function bound.isOwned(record: WholeRecordNode): boolean
	local isOwned = record.isDestructible == true
	classes.eachInHierarchy(record, function(class: WholeRecordNode)
		for _, method in class.operators do
			local isAllocation = method.operatorSymbol == "new" or method.operatorSymbol == "delete"
			local isUsual = method.access == "public"
				and not method.isDeleted
				and (method.operatorSymbol == "delete" or #method.parameters == 1)
			isOwned = isOwned and (isUsual or not isAllocation)
		end
	end)
	return isOwned
end

function bound.onlySeemsCopyable(record: WholeRecordNode): boolean
	return record.isCopyConstructible == true and not traits.canBeCopied(record)
end

-- pybind11 compiles a move of each class that it hands to Python, and such a class would copy instead.
function bound.canBeHandedOver(record: WholeRecordNode): boolean
	local movesByCopy = false
	classes.eachInHierarchy(record, function(class: WholeRecordNode)
		local hasMove, losesMove = false, #class.destructors > 0
		for _, constructor in class.constructors do
			hasMove, losesMove = hasMove or constructor.isMoveConstructor, losesMove or constructor.isCopyConstructor
		end
		movesByCopy = movesByCopy or (losesMove and not hasMove and bound.onlySeemsCopyable(class))
	end)
	return not (movesByCopy and bound.onlySeemsCopyable(record))
end

return bound
