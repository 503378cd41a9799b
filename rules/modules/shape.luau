--!strict
-- How a C++ type looks in JSON. JsonSerializer and TypeScriptTypes both go by this, so they agree.

local cpp = require("codegen/cpp")

-- `kind` is boolean, number, string, json, optional, pointer, list, array, tuple, object, pairs, enum
-- or record; or custom, for a type with a hand-written to_json.
export type Shape = { kind: string, parts: { Shape }, node: Node?, template: string? }

-- `path` reaches the field from an object of the record, through a base if need be.
export type Field = { key: string, path: string, node: VariableNode, shape: Shape }

local shape = {}

local STANDARD_KINDS: { [string]: string } = {
	optional = "optional",
	unique_ptr = "pointer",
	shared_ptr = "pointer",
	vector = "list",
	deque = "list",
	list = "list",
	set = "list",
	multiset = "list",
	unordered_set = "list",
	array = "array",
	pair = "tuple",
	tuple = "tuple",
	map = "pairs",
	unordered_map = "pairs",
}

local NUMBER_WORDS = string.split("signed unsigned char short int long float double", " ")

local function make(kind: string, parts: { Shape }?, node: Node?, template: string?): Shape
	return { kind = kind, parts = parts or {}, node = node, template = template }
end

local function isNumber(name: string): boolean
	for _, word in string.split(name, " ") do
		if not table.find(NUMBER_WORDS, word) then
			return false
		end
	end
	return true
end

local function hasHandWritten(node: Node, name: string): boolean
	local path: { string } = {}
	for _, namespace in cpp.namespacesOf(node) do
		table.insert(path, `{namespace.name}::`)
	end
	for _, symbol in json.decode(find_symbols(`{table.concat(path)}{name}`)) do
		local parameters: { Parameter } = json.decode(get_node(symbol)).parameters or {}
		local taken = parameters[2] and parameters[2].typeSignature
		if taken and (taken.canonical or taken).typeId == node._registryId then
			return true
		end
	end
	return false
end

local function ofProjectType(id: number): (Shape?, string?)
	local node: RecordNode? = json.decode(get_node(id))
	if node and hasHandWritten(node, "to_json") then
		if not hasHandWritten(node, "from_json") then
			return nil, "it has a hand-written to_json, but no from_json"
		end
		return make("custom", nil, node), nil
	elseif not node or node.isForwardDeclaration then
		return nil, "no input header defines it"
	elseif node.kind == "Union" then
		return nil, "a union does not say which member is in use"
	elseif node.isAnonymous then
		return nil, "it has no name"
	elseif node.templateDecl then
		return nil, "it is a template"
	end
	return make(if node.kind == "EnumeratorSpecifier" then "enum" else "record", nil, node), nil
end

local function canBeCreated(found: Shape): boolean
	local record: any = found.node
	return not record or (not record.isAbstract and struct_has_default_constructor(record._registryId) ~= false)
end

-- The second result is why there is no shape.
local function ofType(written: TypeSignature): (Shape?, string?)
	local signature = written.canonical or written
	if signature.isPointer or signature.isReference or signature.functionPointer then
		return nil, "JSON cannot hold a raw pointer, a reference or a function"
	elseif signature.isConst then
		return nil, "a constant cannot be read back"
	end

	local name, scoped = signature.identifier.name, string.gsub(signature.qualifiedSpelling, "^volatile ", "")
	local standardKind = if string.find(scoped, "^std::") then STANDARD_KINDS[name] else nil
	local element: Shape?, problem: string? = nil, "the rule does not know this type"
	if standardKind then
		local count = if standardKind == "tuple" then math.huge elseif standardKind == "pairs" then 2 else 1
		local parts: { Shape } = {}
		for index = 1, math.min(count, #signature.identifier.templateArgs) do
			local part, cause = ofType(signature.identifier.templateArgs[index])
			if not part then
				return nil, cause
			elseif standardKind ~= "array" and standardKind ~= "tuple" and not canBeCreated(part) then
				return nil, "its items are abstract, or have no default constructor"
			end
			table.insert(parts, part)
		end
		if standardKind == "pointer" and #signature.identifier.templateArgs[1].declarators > 0 then
			return nil, "the length of the array is unknown"
		elseif standardKind == "pointer" and #signature.identifier.templateArgs > 1 then
			return nil, "it has a deleter of its own"
		end
		local isObject = standardKind == "pairs" and parts[1].kind == "string"
		element = make(if isObject then "object" else standardKind, parts, nil, name)
	elseif string.find(scoped, "^std::basic_string<char>") then
		element = make("string")
	elseif name == "basic_json" then
		element = make("json")
	elseif name == "bool" or isNumber(name) then
		element = make(if name == "bool" then "boolean" else "number")
	elseif signature.typeId then
		element, problem = ofProjectType(signature.typeId)
	end
	for _, declarator in signature.declarators do
		if not declarator.arraySize then
			return nil, "the length of the array is unknown"
		end
		element = element and make("array", { element })
	end
	return element, problem
end

-- The name in JSON: that of [[codegen::rename("...")]], or else the declaration's own.
function shape.nameOf(node: Node): string
	local rename: Attribute? = cpp.attribute(node, "rename")
	if rename and (#rename.args ~= 1 or not string.find(rename.args[1], '"')) then
		error(`codegen::rename on {node.qualifiedName} takes one string`, 0)
	end
	return if rename then tostring(rename.values[1]) else node.identifier.name
end

local function refuse(field: VariableNode, cause: string?): never
	local isAnonymous = field.identifier.name == ""
	local name = if isAnonymous then `the member on line {field.startLine}` else `field '{field.qualifiedName}'`
	error(`cannot convert {name} of type '{field.typeSignature.spelling}': {cause}; [[codegen::skip]] leaves it out`, 0)
end

local function addFields(record: RecordNode, prefix: string, fields: { Field }, virtualBases: { [number]: boolean })
	for _, base in record.baseClasses do
		local signature = base.typeSignature.canonical or base.typeSignature
		local node: RecordNode? = json.decode(get_node(signature.typeId))
		local before = #fields
		if not node and signature.identifier.name ~= "enable_shared_from_this" then
			error(`cannot convert the base '{signature.spelling}' of {record.qualifiedName}: its fields are unknown`, 0)
		elseif node and not (base.isVirtual and virtualBases[node._registryId]) then
			virtualBases[node._registryId] = base.isVirtual
			addFields(node, `::{signature.qualifiedSpelling}::`, fields, virtualBases)
		end
		for index = before + 1, #fields do
			if base.access ~= "public" or fields[index].node.access == "private" then
				refuse(fields[index].node, `{record.qualifiedName} has no public access to it`)
			end
		end
	end
	for _, field in record.memberVariables do
		local isPadding = field.identifier.name == "" and field.bitWidth ~= nil
		if not isPadding and not cpp.attribute(field, "skip") then
			local found, cause = ofType(field.typeSignature)
			local key, path = shape.nameOf(field), prefix .. field.identifier.name
			table.insert(fields, { key = key, path = path, node = field, shape = found or refuse(field, cause) })
		end
	end
end

-- The fields of a record, those of its bases first. Raises for one that JSON cannot hold.
function shape.fieldsOf(record: RecordNode): { Field }
	local fields: { Field } = {}
	addFields(record, "", fields, {})
	local owners: { [string]: string } = {}
	for _, field in fields do
		if owners[field.key] then
			refuse(field.node, `its key "{field.key}" is also that of {owners[field.key]}`)
		end
		owners[field.key] = field.node.qualifiedName
	end
	return fields
end

-- The records and enums that the fields of `roots` lead to, at any depth, in order of discovery.
-- One for which `isOpaque` holds is listed, but not looked into.
function shape.reachedFrom(roots: { Node }, isOpaque: ((Node) -> boolean)?): { Node }
	local reached: { Node }, seen: { [number]: boolean } = {}, {}
	local pending = table.clone(roots)
	local function add(found: Shape)
		local node = found.node
		if node and found.kind ~= "custom" and not seen[node._registryId] then
			seen[node._registryId] = true
			table.insert(reached, node)
			if not (isOpaque and isOpaque(node)) then
				table.insert(pending, node)
			end
		end
		for _, part in found.parts do
			add(part)
		end
	end
	for _, root in roots do
		seen[root._registryId] = true
	end
	while #pending > 0 do
		local node: any = table.remove(pending, 1)
		for _, field in if node.memberVariables then shape.fieldsOf(node) else {} do
			add(field.shape)
		end
	end
	return reached
end

-- Raises unless `node` is a record or enum that has a JSON form of its own.
function shape.requireConvertible(node: any)
	if not node.memberVariables and not node.enumerators then
		error(`{node.qualifiedName} is no struct, class or enum`, 0)
	end
	local found, cause = ofProjectType(node._registryId)
	if not found or found.kind == "custom" then
		error(`cannot convert {node.qualifiedName}: {cause or "it has a hand-written to_json"}`, 0)
	end
end

return shape
