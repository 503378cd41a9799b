--!strict
-- How a record or an enum looks in JSON, with its options. The four rules for serialization go by this, so they agree.

local classes = require("@codegen/classes")
local cpp = require("@codegen/cpp")
local form = require("@codegen/form")
local keys = require("@codegen/keys")
local naming = require("@codegen/naming")
local refusal = require("@codegen/refusal")

export type Shape = form.Shape

-- The option `with`. `saved` is the C++ type of what is written, and `isExact` says that `save` gives that very type.
export type Converter = { name: string, saved: string, isExact: boolean, file: string }

-- One step from an object to a field: `member` is a field of `record`, or of a base of it.
export type Step = { record: RecordNode, member: classes.Field }

export type Field = {
	key: string,
	aliases: { string },
	-- Reaches the field from an object of the record, through a base if need be.
	path: string,
	-- More than one for a field that `flatten` has brought.
	steps: { Step },
	node: VariableNode,
	shape: Shape,
	access: string,
	mayBeAbsent: boolean,
	omitsEmpty: boolean,
	converter: Converter?,
}

-- `isWritten` is false for an alias, and for a later name of the same value.
export type Name = { text: string, enumerator: EnumeratorNode, isWritten: boolean }

local shape = { tagOf = form.tagOf }

-- The name in JSON: that of [[codegen::rename("...")]], or else the declaration's own.
function shape.nameOf(node: Node): string
	return keys.of(node, nil)
end

-- Whether the node has the attribute `[[codegen::option]]`.
function shape.has(node: Node, option: string): boolean
	return cpp.attribute(node, option) ~= nil
end

local function faultOf(field: VariableNode, cause: string?): refusal.Fault
	local isAnonymous = field.identifier.name == ""
	local name = if isAnonymous then `the member on line {field.startLine}` else `field '{field.qualifiedName}'`
	local subject = `{name} of type '{field.typeSignature.spelling}'`
	return { node = field, message = `cannot convert {subject}: {cause}; [[codegen::skip]] leaves it out` }
end

local function isConverted(base: BaseClass): boolean
	local found, cause = form.ofConvertedType(base.typeSignature.canonical or base.typeSignature, false, true)
	return base.access == "public" and (found or cause) ~= nil
end

-- The bases with a hand-written conversion, at any depth. Their keys stand beside those of the record's fields.
function shape.convertedBases(record: RecordNode): { BaseClass }
	local found: { BaseClass } = {}
	for _, base in record.baseClasses do
		local node: RecordNode? = classes.of(base.typeSignature)
		local isFollowed = node and node._registryId ~= record._registryId and base.access == "public"
		local more = if isConverted(base)
			then { base }
			elseif node and isFollowed then shape.convertedBases(node)
			else {}
		table.move(more, 1, #more, #found + 1, found)
	end
	return found
end

local function refuseBase(base: BaseClass, record: RecordNode)
	local signature = base.typeSignature.canonical or base.typeSignature
	if signature.identifier.name == "enable_shared_from_this" or isConverted(base) then
		return
	end
	local isEmpty = evaluate(`__is_empty({signature.qualifiedSpelling}) ? 1 : 0`) == "1"
	if not isEmpty then
		error(`cannot convert the base '{signature.spelling}' of {record.qualifiedName}: its fields are unknown`, 0)
	end
end

local function plainType(written: TypeSignature): TypeSignature
	local plain = table.clone(written.canonical or written)
	if not plain.isPointer then
		plain.declarators, plain.isConst, plain.isReference = {}, false, false
		plain.qualifiedSpelling = string.gsub(string.gsub(plain.qualifiedSpelling, "^const ", ""), " ?&+$", "")
	end
	return plain
end

-- Looks a function of the converter up from the field outward. Of several overloads, it takes the one for the field.
local function functionOf(field: VariableNode, converter: string, name: string): FunctionNode?
	local wanted, best: FunctionNode? = plainType(field.typeSignature).qualifiedSpelling, nil
	for depth = #field._namespaces, 0, -1 do
		local scoped =
			cpp.join("::", table.concat(field._namespaces, "::", 1, depth), (string.gsub(converter, "^::", "")), name)
		for _, symbol in json.decode(find_symbols(scoped)) :: { string } do
			local found: FunctionNode = classes.get(tonumber(symbol))
			local isCallable = found.parameters
				and found.parameters[1]
				and (found.access == "none" or (found.access == "public" and found.isStatic))
			local own = isCallable
				and if name == "save" then found.parameters[1].typeSignature else found.returnSignature
			if own and (not best or plainType(own).qualifiedSpelling == wanted) then
				best = found
			end
		end
		if best then
			break
		end
	end
	return best
end

local function ofConverter(field: VariableNode, name: string, isWriteOnly: boolean): (Shape?, string?, Converter?)
	local save, load = functionOf(field, name, "save"), functionOf(field, name, "load")
	if not save or not (load or isWriteOnly) then
		return nil, `{name} needs the public static functions save and load`, nil
	elseif not isWriteOnly and (field.typeSignature.canonical or field.typeSignature).isConst then
		return nil, "a constant cannot be read back", nil
	end
	local given = plainType(save.returnSignature :: TypeSignature)
	-- `save` may give a view of a text, which `load` then takes as a string.
	local saved = if load
			and not isWriteOnly
			and not form.ofType(given)
		then plainType(load.parameters[1].typeSignature)
		else given
	local found, cause = form.ofType(saved, isWriteOnly)
	if not found or saved.isDependent then
		return nil, `{name}::save gives '{given.spelling}', and {cause or "that depends on a template parameter"}`, nil
	end
	local owner = `::{table.concat(save._namespaces, "::")}`
	return found, nil, { name = owner, saved = naming.globalType(saved), isExact = saved == given, file = save.file }
end

local NULLABLE: { [string]: boolean } = { optional = true, pointer = true, tagged = true, cString = true }
local EMPTIABLE: { [string]: boolean } =
	{ string = true, wideString = true, path = true, list = true, object = true, pairs = true }

-- Whether a value of the shape may be null.
function shape.isNullable(found: Shape): boolean
	return NULLABLE[found.kind] == true
end

-- A C++ condition: whether `omit_empty` lets the value be written.
function shape.isFilled(found: Shape, value: string): string
	return if shape.isNullable(found) then `static_cast<bool>({value})` else `!{value}.empty()`
end

-- The class that declares a field.
function shape.ownerOf(step: Step): RecordNode
	local base = step.member.bases[#step.member.bases]
	return if base then classes.of(base.typeSignature) else step.record
end

local function fieldOf(step: Step, isWriteOnly: boolean): (Field?, string?)
	local node, owner = step.member.node, shape.ownerOf(step)
	local with = cpp.attribute(node, "with")
	local found: Shape?, cause: string?, converter: Converter?
	if with then
		found, cause, converter = ofConverter(node, tostring(with.named.converter), isWriteOnly)
	else
		found, cause = form.ofType(node.typeSignature, isWriteOnly)
	end
	if not found then
		return nil, cause
	end
	local isRequired, canBeEmpty = shape.has(node, "required"), shape.isNullable(found) or EMPTIABLE[found.kind] == true
	if isRequired and (shape.has(node, "optional") or shape.has(node, "omit_empty")) then
		return nil, "it cannot be both required and left out"
	elseif shape.has(node, "omit_empty") and not canBeEmpty then
		return nil, "omit_empty is for a null, a text or a container"
	end
	local omitsEmpty = canBeEmpty
		and not isRequired
		and (shape.has(node, "omit_empty") or shape.has(owner, "omit_empty"))
	local isOptional = omitsEmpty or shape.isNullable(found) or node.defaultValue ~= nil or shape.has(node, "optional")
	return {
		key = keys.of(node, owner),
		aliases = keys.aliasesOf(node),
		path = step.member.path,
		steps = { step },
		node = node,
		shape = found,
		access = step.member.access,
		mayBeAbsent = isOptional and not isRequired,
		omitsEmpty = omitsEmpty,
		converter = converter,
	},
		nil
end

local fieldsOf: (RecordNode) -> { Field }

local function flattened(outer: Field): ({ Field }?, string?)
	local record = outer.shape.node :: RecordNode
	if
		outer.shape.kind ~= "record"
		or outer.converter
		or shape.has(record, "transparent")
		or #shape.convertedBases(record) > 0
		or outer.node.isPacked
	then
		return nil, "flatten is for a struct or a class whose fields are known"
	end
	local fields: { Field } = {}
	local all: { Field } = fieldsOf(record)
	for index, inner in all do
		local field: Field = table.clone(inner)
		field.path, field.steps = `{outer.path}.{inner.path}`, { outer.steps[1], table.unpack(inner.steps) }
		field.access = if inner.access == "public" then outer.access else "none"
		field.mayBeAbsent = inner.mayBeAbsent or (outer.mayBeAbsent and not shape.has(inner.node, "required"))
		fields[index] = field
	end
	return fields, nil
end

local function expand(step: Step, isWriteOnly: boolean): ({ Field }?, string?)
	for _, base in step.member.bases do
		if isConverted(base) then
			return {}, nil
		elseif base.access ~= "public" and (step.member.access == "none" or base == step.member.base) then
			return nil, `{step.record.qualifiedName} has no public access to it`
		end
	end
	local field, cause = fieldOf(step, isWriteOnly)
	if field and shape.has(field.node, "flatten") then
		return flattened(field)
	end
	return field and { field }, cause
end

local knownFields: { [number]: { Field } } = {}

-- The fields of a record, those of its bases first. Raises for all that JSON cannot hold.
function fieldsOf(record: RecordNode): { Field }
	if knownFields[record._registryId] then
		return table.clone(knownFields[record._registryId])
	end
	local fields: { Field }, owners: { [string]: string }, faults: { refusal.Fault } = {}, {}, {}
	local tag = #record.baseClasses + #record.attributes > 0 and form.tagOf(classes.get(record._registryId) or record)
	if tag then
		owners[tag] = "the option tag"
	end
	for _, member in classes.fieldsOf(record, refuseBase) do
		if shape.has(member.node, "skip") then
			continue
		end
		local found, cause = expand({ record = record, member = member }, shape.has(record, "write_only"))
		for _, field in found or {} :: { Field } do
			for _, key in { field.key, table.unpack(field.aliases) } do
				cause = cause or (owners[key] and `its key "{key}" is also that of {owners[key]}`)
				owners[key] = field.node.qualifiedName
			end
			table.insert(fields, field)
		end
		if cause then
			table.insert(faults, faultOf(member.node, cause))
		end
	end
	refusal.raiseAll(faults)
	local isOpen = #shape.convertedBases(record) > 0
	if shape.has(record, "transparent") and (#fields ~= 1 or tag or isOpen) then
		error(`{record.qualifiedName} is transparent, so it must have one field and no tag`, 0)
	elseif shape.has(record, "deny_unknown") and isOpen then
		error(
			`{record.qualifiedName} has deny_unknown, but the keys of its base's hand-written conversion are unknown`,
			0
		)
	end
	knownFields[record._registryId] = fields
	return table.clone(fields)
end

shape.fieldsOf = fieldsOf

-- Each name under which an enum's values are read. Raises if one stands for two values.
function shape.namesOf(enum: EnumNode): { Name }
	local names: { Name }, owners: { [string]: EnumeratorNode }, distinct = {}, {}, cpp.distinctEnumerators(enum)
	for _, enumerator in enum.enumerators do
		for index, text in { keys.of(enumerator, enum), table.unpack(keys.aliasesOf(enumerator)) } do
			local other = owners[text]
			if other and (other.constant or other.name) ~= (enumerator.constant or enumerator.name) then
				refusal.raiseAll({
					{
						node = enumerator :: Node,
						message = `{other.name} and {enumerator.name} are both "{text}" in JSON`,
					},
				})
			elseif not other then
				owners[text] = enumerator
				table.insert(names, {
					text = text,
					enumerator = enumerator,
					isWritten = index == 1 and table.find(distinct, enumerator) ~= nil,
				})
			end
		end
	end
	return names
end

-- Whether an enum is a list of names in JSON.
function shape.isFlags(node: Node): boolean
	return shape.has(node, "flags") and #(node :: EnumNode).enumerators > 0
end

local function requireDistinctTags(tagged: Shape)
	local owners: { [string]: Node } = {}
	for _, part in tagged.parts do
		local class = part.node :: Node
		local other = owners[shape.nameOf(class)]
		if other then
			error(
				`{other.qualifiedName} and {class.qualifiedName} are both "{shape.nameOf(class)}" under "{tagged.tag}"; rename one`,
				0
			)
		end
		owners[shape.nameOf(class)] = class
	end
end

-- The records and enums that the fields of `roots` lead to, at any depth, in order of discovery.
-- One for which `isOpaque` holds is listed, but not looked into.
function shape.reachedFrom(roots: { Node }, isOpaque: ((Node) -> boolean)?): { Node }
	local reached: { Node }, seen: { [number]: boolean } = {}, {}
	local pending = table.clone(roots)
	local function add(found: Shape)
		local node = found.node
		if found.kind == "tagged" then
			requireDistinctTags(found)
		elseif node and found.kind ~= "custom" and not seen[node._registryId] then
			seen[node._registryId] = true
			table.insert(reached, node)
			if not (isOpaque and isOpaque(node)) then
				table.insert(pending, node)
			end
		end
		for _, part in found.arguments or found.parts do
			add(part)
		end
	end
	for _, root in roots do
		seen[root._registryId] = true
	end
	local faults: { refusal.Fault } = {}
	while #pending > 0 do
		local node = table.remove(pending, 1) :: Node
		refusal.collect(faults, function()
			if node.kind == "EnumeratorSpecifier" then
				shape.namesOf(node :: EnumNode)
				return
			end
			for _, field in shape.fieldsOf(node :: RecordNode) do
				add(field.shape)
			end
		end)
	end
	refusal.raiseAll(faults)
	return reached
end

-- The code for a template would be used for a specialization too, whose fields differ.
local function requireSpecializationsMarked(template: RecordNode)
	for _, other in naming.specializationsOf(template) do
		if not get_entity(other._registryId) then
			error(`{template.qualifiedName} has the specialization {naming.qualified(other)}; mark that too`, 0)
		end
	end
end

-- Raises unless `node` is a record or enum that has a JSON form of its own.
function shape.requireConvertible(node: Node)
	local record = node :: RecordNode
	if not record.memberVariables and node.kind ~= "EnumeratorSpecifier" then
		error(`{node.qualifiedName} is no struct, class or enum`, 0)
	end
	local signature: TypeSignature? = json.decode(type_of(node._registryId)).typeSignature
	local custom: Shape?, problem: string?
	if signature and not record.templateDecl then
		custom, problem = form.ofConvertedType(signature, false)
	end
	local found, cause = form.ofNode(node)
	if custom or problem or not found then
		error(`cannot convert {node.qualifiedName}: {problem or cause or "it has a hand-written to_json"}`, 0)
	elseif record.templateDecl then
		requireSpecializationsMarked(record)
	end
end

return shape
