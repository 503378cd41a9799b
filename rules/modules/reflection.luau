--!strict
-- Lists the fields of a class for a rule that specializes a trait for it, as Reflect and Meta do.

local classes = require("@codegen/classes")
local cpp = require("@codegen/cpp")
local naming = require("@codegen/naming")
local refusal = require("@codegen/refusal")

-- A field with the path that reaches it; or a base, whose own trait reaches what the class cannot, or does not know.
export type Item = { field: classes.Field?, base: string?, isPack: boolean? }

-- `includes` has the outputs in which the bases have their traits.
export type Walk = { items: { Item }, includes: { string } }

local reflection = {}

local function refuse(faults: { refusal.Fault }, field: VariableNode, cause: string)
	local name = if field.identifier.name == ""
		then `the member on line {field.startLine}`
		else `field '{field.qualifiedName}'`
	local fault: refusal.Fault =
		{ node = field, message = `cannot reflect {name}: {cause}; [[codegen::skip]] leaves it out` }
	table.insert(faults, fault)
end

local function addField(walk: Walk, faults: { refusal.Fault }, field: classes.Field)
	local node = field.node
	local signature = node.typeSignature.canonical or node.typeSignature
	local outermost = signature.declarators[#signature.declarators]
	if cpp.attribute(node, "skip") then
		return
	elseif node.isPacked and outermost and outermost.kind == "Array" then
		refuse(faults, node, "no reference binds to a packed array")
	elseif node.identifier.name ~= "" then
		table.insert(walk.items, { field = field } :: Item)
	else
		local inner: RecordNode? = classes.of(signature)
		if not inner or inner.kind == "Union" then
			refuse(faults, node, "a union does not say which member is in use")
			return
		end
		for _, member in inner.memberVariables do
			local copy = table.clone(field)
			copy.node, copy.path = member, member.identifier.name
			if member.identifier.name ~= "" or not member.bitWidth then
				addField(walk, faults, copy)
			end
		end
	end
end

local function resolvedType(base: BaseClass): TypeSignature
	return base.typeSignature.canonical or base.typeSignature
end

local function isParameter(base: BaseClass): boolean
	return resolvedType(base).isDependent and #resolvedType(base).identifier.templateArgs == 0
end

-- Whether the base names a pack of the template, and so stands for any number of bases.
function reflection.isPack(base: BaseClass, record: RecordNode): boolean
	for _, parameter in if record.templateDecl then record.templateDecl.parameters else {} do
		local unexpanded = string.gsub(base.typeSignature.spelling, "<[^<>]*%.%.%.[^<>]*>", "")
		if parameter.isVariadic and string.find(unexpanded, `%f[%w_]{parameter.name}%f[^%w_]`) then
			return true
		end
	end
	return false
end

-- The outputs that give the base its trait. Nil if the rule does not run on it, or refuses it.
local function outputsFor(base: BaseClass): { string }?
	local signature = resolvedType(base)
	local peer: Peer? = json.decode(get_entity(signature.typeId))
	local record: RecordNode? = classes.get(signature.typeId)
	if not peer or not record or record.access == "private" or record.access == "protected" then
		return nil
	end
	local isDone, walk =
		pcall(reflection.walk, record, peer.anchor ~= nil and peer.anchor.scope == record.qualifiedName)
	local outputs, instance: RecordNode? = { peer.outputPath }, signature.instanceId and classes.of(signature)
	-- A mixin hands the base that it is given to that base's own trait.
	for index, given in if isDone and instance then instance.baseClasses else {} do
		local written = record.baseClasses[math.min(index, #record.baseClasses)]
		local more: { string }? = if written and isParameter(written) then outputsFor(given) else {}
		if not more then
			return nil
		end
		table.move(more, 1, #more, #outputs + 1, outputs)
	end
	return if isDone and walk then outputs else nil
end

-- The nearest base on the way to a field whose own trait can be used.
local function reflectedBase(field: classes.Field, isFriend: boolean): BaseClass?
	for depth, base in field.bases do
		if base.access ~= "public" and not (isFriend and (depth == 1 or base.access == "protected")) then
			return nil
		elseif (depth == 1 or not field.isRepeated) and outputsFor(base) then
			return base
		end
	end
	return nil
end

-- The fields to visit, those of the bases first. `isFriend` says that the class has an anchor inside. Raises for each
-- field that cannot be reached.
function reflection.walk(record: RecordNode, isFriend: boolean): Walk
	local walk: Walk, faults: { refusal.Fault }, delegated: { [BaseClass]: boolean } =
		{ items = {}, includes = {} }, {}, {}
	-- A module's class has accessors for its fields in place of a friend, and those do not lead to a private base.
	local seesBases = isFriend and record.moduleName == ""
	local fields = classes.fieldsOf(record, function(base: BaseClass, owner: RecordNode)
		local signature = resolvedType(base)
		if isParameter(base) and owner == record and (base.access == "public" or seesBases) then
			delegated[base] = true
		elseif
			signature.identifier.name ~= "enable_shared_from_this"
			and evaluate(`__is_empty({signature.qualifiedSpelling})`) ~= "1"
		then
			refusal.raise(
				`cannot reflect the base '{signature.spelling}' of {owner.qualifiedName}: its fields are unknown`
			)
		end
	end)
	for _, field in fields do
		if field.base and reflection.isPack(field.base, record) then
			refusal.raise(`cannot reflect the bases '{field.base.typeSignature.spelling}...' of {record.qualifiedName}`)
		elseif
			field.access ~= "public"
			and not (isFriend and field.access ~= "none")
			and not cpp.attribute(field.node, "skip")
		then
			local reflected = reflectedBase(field, seesBases)
			if reflected then
				delegated[reflected] = true
			else
				local owner = if field.base then table.concat(field.node._namespaces, "::") else "its class"
				refuse(faults, field.node, `it is not public, and {owner} has no anchor inside it`)
			end
		end
	end

	local isAdded: { [BaseClass]: boolean } = {}
	local function addBase(base: BaseClass)
		local outputs: { string } = if isAdded[base] or isParameter(base) then {} else outputsFor(base) or {}
		table.move(outputs, 1, #outputs, #walk.includes + 1, walk.includes)
		if not isAdded[base] then
			local _, _, parameters = naming.specializationFor(record)
			local name =
				naming.fromGlobalScope((string.gsub(resolvedType(base).qualifiedSpelling, "%.%.%.$", "")), parameters)
			table.insert(walk.items, { base = name, isPack = reflection.isPack(base, record) } :: Item)
		end
		isAdded[base] = true
	end
	local function addFieldsOf(base: BaseClass?)
		for _, field in fields do
			local owner: BaseClass? = nil
			for _, step in field.bases do
				owner = owner or (if delegated[step] then step else nil)
			end
			if field.base == base and owner then
				addBase(owner)
			elseif field.base == base then
				addField(walk, faults, field)
			end
		end
	end
	for _, base in record.baseClasses do
		if delegated[base] then
			addBase(base)
		else
			addFieldsOf(base)
		end
	end
	addFieldsOf(nil)
	refusal.raiseAll(faults)
	return walk
end

-- Raises unless the entity is a struct, a class or an enum that a trait can be specialized for.
function reflection.requireSubject(node: Node & TransformInput, rule: string)
	local record = node :: RecordNode & TransformInput
	refusal.requireCpp(node, 17, rule)
	if not record.memberVariables and node.kind ~= "EnumeratorSpecifier" then
		refusal.raise(`{node.qualifiedName} is no struct, class or enum`)
	elseif record.isForwardDeclaration then
		refusal.raise(`no input header defines {node.qualifiedName}`)
	elseif node.kind == "Union" then
		refusal.raise(`cannot reflect {node.qualifiedName}: a union does not say which member is in use`)
	elseif node.kind == "EnumeratorSpecifier" then
		cpp.requireNameable(node, "")
	end
	naming.requireNameable(naming.withoutParameters(node), "")
end

-- Declares `trait` for each specialization of a template, so that none gets the fields of the template in silence.
function reflection.specializations(template: RecordNode, trait: string, includes: { string }): string
	local lines: { string } = {}
	for index, other in naming.specializationsOf(template) do
		local parameters, name = naming.specializationFor(other)
		lines[index] = `template <{parameters}> struct {trait}<{name}>;`
		table.insert(includes, other.file)
	end
	return table.concat(lines, "\n")
end

return reflection
