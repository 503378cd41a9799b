--!strict
-- Looks through a class's bases, instantiations included.

-- `path` reaches the field from an object of the class. `access` is its own, or what the bases on the way leave of
-- that: "none" if not even the class's members can reach it. `bases` leads from the class to the one that declares the
-- field, and `base` is the first of those. `isRepeated` says that one of those bases is inherited twice.
export type Field = {
	node: VariableNode,
	path: string,
	access: string,
	base: BaseClass?,
	bases: { BaseClass },
	isRepeated: boolean?,
}

local classes = {}

local known: { [number]: any } = {}

-- As `get_node`, but decoded, and only once in a call.
function classes.get(id: number?): any
	if id and known[id] == nil then
		known[id] = json.decode(get_node(id)) or false
	end
	return if id then known[id] or nil else nil
end

-- The record or enum inside a type's aliases and declarators; nil if it is not in the model.
function classes.of(signature: TypeSignature): any
	local resolved = signature.canonical or signature
	local node = classes.get(resolved.instanceId or resolved.typeId)
	return if node and (node.memberVariables or node.enumerators) then node else nil
end

-- The functions that the record itself declares, apart from its constructors and destructors.
function classes.methodsOf(record: WholeRecordNode): { FunctionNode }
	local all: { FunctionNode } = {}
	for _, list in { record.memberFunctions, record.staticMemberFunctions, record.operators } do
		table.move(list, 1, #list, #all + 1, all)
	end
	return all
end

-- Calls `visit` for the record and for each base at any depth that the model has.
function classes.eachInHierarchy(record: WholeRecordNode, visit: (WholeRecordNode) -> ())
	local seen: { [number]: boolean } = {}
	local function add(class: any)
		if class and not seen[class._registryId] then
			seen[class._registryId] = true
			visit(class)
			for _, base in class.baseClasses do
				add(classes.of(base.typeSignature))
			end
		end
	end
	add(record)
end

-- Whether the class or any base declares a virtual method or a virtual destructor.
function classes.hasVirtualMethods(record: WholeRecordNode): boolean
	local isFound = false
	classes.eachInHierarchy(record, function(class: WholeRecordNode)
		for _, list in { classes.methodsOf(class), class.destructors } do
			for _, method in list do
				isFound = isFound or method.isVirtual
			end
		end
	end)
	return isFound
end

local function inherited(access: string, through: Access): string
	if access == "private" or access == "none" then
		return "none"
	end
	return if through == "public" then access else through
end

-- The fields of a record, those of its bases first. `onUnknown` gets each base that the model lacks.
function classes.fieldsOf(record: RecordNode, onUnknown: (BaseClass, RecordNode) -> ()): { Field }
	local virtualBases: { [number]: boolean }, uses: { [string]: number } = {}, {}
	local copies: { [string]: number } = {}
	local function count(members: { any })
		for _, member in members do
			uses[member.identifier.name] = (uses[member.identifier.name] or 0) + 1
		end
	end
	local function collect(class: RecordNode, scope: string, depth: number): { Field }
		local fields: { Field } = {}
		for _, base: BaseClass in class.baseClasses do
			local node: RecordNode? = classes.of(base.typeSignature)
			local signature = base.typeSignature.canonical or base.typeSignature
			-- A template may derive from itself with other arguments.
			if not node or node.isForwardDeclaration or node._registryId == class._registryId then
				onUnknown(base, class)
			elseif not (base.isVirtual and virtualBases[node._registryId]) then
				virtualBases[node._registryId] = base.isVirtual
				copies[signature.qualifiedSpelling] = (copies[signature.qualifiedSpelling] or 0) + 1
				for _, field in collect(node, `::{signature.qualifiedSpelling}::`, depth + 1) do
					field.access, field.base = inherited(field.access, base.access), base
					table.insert(field.bases, 1, base)
					table.insert(fields, field)
				end
			end
		end
		if #class.baseClasses > 0 or depth > 0 then
			local whole: any = classes.get(class._registryId) or class
			count(whole.memberVariables)
			count(whole.staticMemberVariables)
			count(if whole.operators then classes.methodsOf(whole) else {})
		end
		for _, field: VariableNode in class.memberVariables do
			local isPadding = field.identifier.name == "" and field.bitWidth ~= nil
			if not isPadding then
				local path = scope .. field.identifier.name
				local own: Field = { node = field, path = path, access = field.access, bases = {} }
				table.insert(fields, own)
			end
		end
		return fields
	end
	local fields = collect(record, "", 0)
	for _, field in fields do
		if uses[field.node.identifier.name] == 1 then
			field.path = field.node.identifier.name
		end
		-- The name of a base that is inherited twice is ambiguous, so the path goes by the last base that is not.
		local scope: string? = nil
		for _, base in field.bases do
			local name = (base.typeSignature.canonical or base.typeSignature).qualifiedSpelling
			field.isRepeated = field.isRepeated or copies[name] > 1
			scope = if field.isRepeated then scope else name
		end
		if field.isRepeated then
			field.path, field.access = `::{scope}::{field.node.identifier.name}`, if scope then field.access else "none"
		end
	end
	return fields
end

-- A text that is equal for two methods if one would override the other.
function classes.overrideKey(method: FunctionNode, spell: ((TypeSignature) -> string)?): string
	local parts =
		{ method.identifier.name, tostring(method.isConst), tostring(method.isVolatile), method.refQualifier or "" }
	for _, parameter in method.parameters do
		local resolved = parameter.typeSignature.canonical or parameter.typeSignature
		local text = if spell then spell(resolved) else resolved.qualifiedSpelling
		table.insert(parts, (string.gsub(text, if #resolved.declarators == 0 then "^const " else "const$", "")))
	end
	return table.concat(parts, ",")
end

-- The virtual methods of a class and its bases that nothing in it overrides, each with the class that declares it.
function classes.finalOverriders(record: WholeRecordNode): { { method: FunctionNode, owner: WholeRecordNode } }
	local all: { { method: FunctionNode, owner: WholeRecordNode } }, overridden: { [number]: boolean } = {}, {}
	classes.eachInHierarchy(record, function(class: WholeRecordNode)
		for _, method in classes.methodsOf(class) do
			-- clang does not call a method virtual while the base that makes it so depends on a parameter.
			if method.isVirtual or method.isOverride or method.isFinal then
				table.insert(all, { method = method, owner = class })
				for _, id in method.overrides do
					overridden[id] = true
				end
			end
		end
	end)
	local final = {}
	for _, found in all do
		if not overridden[found.method._registryId] then
			table.insert(final, found)
		end
	end
	return final
end

return classes
