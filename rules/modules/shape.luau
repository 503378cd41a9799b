--!strict
-- How a record or an enum looks in JSON. JsonSerializer and TypeScriptTypes both go by this, so they agree.

local classes = require("@codegen/classes")
local cpp = require("@codegen/cpp")
local form = require("@codegen/form")
local refusal = require("@codegen/refusal")

-- As `codegen/form` describes it.
export type Shape =
	{ kind: string, parts: { Shape }, node: Node?, template: string?, length: number?, conversion: Node? }

-- `path` reaches the field from an object of the record, through a base if need be.
export type Field = { key: string, path: string, node: VariableNode, shape: Shape, access: string }

local shape = {}

-- The name in JSON: that of [[codegen::rename("...")]], or else the declaration's own.
function shape.nameOf(node: Node): string
	local rename: Attribute? = cpp.attribute(node, "rename")
	-- The engine lets a wrong argument pass where an older rule may give the option another meaning.
	if rename and type(rename.named.name) ~= "string" then
		error(`codegen::rename on {node.qualifiedName} takes one string`, 0)
	end
	return if rename then tostring(rename.named.name) else node.identifier.name
end

local function faultOf(field: VariableNode, cause: string?): refusal.Fault
	local isAnonymous = field.identifier.name == ""
	local name = if isAnonymous then `the member on line {field.startLine}` else `field '{field.qualifiedName}'`
	local subject = `{name} of type '{field.typeSignature.spelling}'`
	return { node = field, message = `cannot convert {subject}: {cause}; [[codegen::skip]] leaves it out` }
end

local function refuseBase(base: BaseClass, record: RecordNode)
	local signature = base.typeSignature.canonical or base.typeSignature
	if signature.identifier.name ~= "enable_shared_from_this" then
		error(`cannot convert the base '{signature.spelling}' of {record.qualifiedName}: its fields are unknown`, 0)
	end
end

local knownFields: { [number]: { Field } } = {}

-- The fields of a record, those of its bases first. Raises for all that JSON cannot hold.
function shape.fieldsOf(record: RecordNode): { Field }
	if knownFields[record._registryId] then
		return table.clone(knownFields[record._registryId])
	end
	local fields: { Field }, owners: { [string]: string }, faults: { refusal.Fault } = {}, {}, {}
	for _, field in classes.fieldsOf(record, refuseBase) do
		local node = field.node
		if cpp.attribute(node, "skip") then
			continue
		end
		local key = shape.nameOf(node)
		local found, cause = form.ofType(node.typeSignature)
		if field.access == "none" or (field.base and field.base.access ~= "public") then
			table.insert(faults, faultOf(node, `{record.qualifiedName} has no public access to it`))
		elseif owners[key] then
			table.insert(faults, faultOf(node, `its key "{key}" is also that of {owners[key]}`))
		elseif found then
			table.insert(fields, { key = key, path = field.path, node = node, shape = found, access = field.access })
		else
			table.insert(faults, faultOf(node, cause))
		end
		owners[key] = node.qualifiedName
	end
	refusal.raiseAll(faults)
	knownFields[record._registryId] = fields
	return table.clone(fields)
end

-- Whether an enum is a list of names in JSON.
function shape.isFlags(node: Node): boolean
	return cpp.attribute(node, "flags") ~= nil and #(node :: any).enumerators > 0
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
	local faults: { refusal.Fault } = {}
	while #pending > 0 do
		local node: any = table.remove(pending, 1)
		refusal.collect(faults, function()
			for _, field in if node.memberVariables then shape.fieldsOf(node) else {} do
				add(field.shape)
			end
		end)
	end
	refusal.raiseAll(faults)
	return reached
end

-- Raises unless `node` is a record or enum that has a JSON form of its own.
function shape.requireConvertible(node: any)
	if not node.memberVariables and not node.enumerators then
		error(`{node.qualifiedName} is no struct, class or enum`, 0)
	end
	local signature: TypeSignature = json.decode(type_of(node._registryId)).typeSignature
	local custom, problem = form.ofConvertedType(signature, false)
	local found, cause = form.ofNode(node)
	if custom or problem or not found then
		error(`cannot convert {node.qualifiedName}: {problem or cause or "it has a hand-written to_json"}`, 0)
	end
end

return shape
