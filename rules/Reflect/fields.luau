--!strict
-- The statements that visit each field of `self`.

local classes = require("@codegen/classes")
local cpp = require("@codegen/cpp")
local refusal = require("@codegen/refusal")
local shape = require("@codegen/shape")

type Walk = { selfType: string, isFriend: boolean, lines: { string }, includes: { string } }

local function refuse(field: VariableNode, cause: string): never
	local name = if field.identifier.name == ""
		then `the member on line {field.startLine}`
		else `field '{field.qualifiedName}'`
	return refusal.raise(`cannot reflect {name}: {cause}; [[codegen::skip]] leaves it out`)
end

local function visitField(field: VariableNode, path: string, walk: Walk)
	local signature = field.typeSignature.canonical or field.typeSignature
	if cpp.attribute(field, "skip") then
		return
	elseif field.identifier.name == "" then
		local inner = classes.of(signature)
		if not inner or inner.kind == "Union" then
			refuse(field, "a union does not say which member is in use")
		end
		for _, member in inner.memberVariables do
			visitField(member, member.identifier.name, walk)
		end
		return
	end
	local name = `std::string_view({cpp.stringLiteral(shape.nameOf(field))})`
	local outermost = signature.declarators[#signature.declarators]
	if not field.bitWidth and not field.isPacked then
		table.insert(walk.lines, `visit({name}, self.{path});`)
	elseif outermost and outermost.kind == "Array" then
		refuse(field, "no reference binds to a packed array")
	else
		-- No reference binds to it, so the visitor gets a copy.
		local lines = {
			`::codegen::ConstLike<decltype(self.{path}), {walk.selfType}> copy = self.{path};`,
			`visit({name}, copy);`,
		}
		table.insert(lines, cpp.block("if constexpr (!std::is_const_v<decltype(copy)>)", { `self.{path} = copy;` }))
		table.insert(walk.lines, `\{\n{cpp.indent(table.concat(lines, "\n"))}\n\}`)
	end
end

-- The base's own reflection reaches what the derived class cannot, or does not know.
local function visitBase(base: BaseClass, walk: Walk)
	local resolved = base.typeSignature.canonical or base.typeSignature
	local peer: Peer? = json.decode(get_entity(resolved.typeId))
	if peer then
		table.insert(walk.includes, peer.outputPath)
	end
	local view = `::codegen::ConstLike<{resolved.qualifiedSpelling}, {walk.selfType}>&`
	table.insert(walk.lines, `::codegen::forEachField(static_cast<{view}>(self), visit);`)
end

local function isReflected(base: BaseClass): boolean
	return get_entity((base.typeSignature.canonical or base.typeSignature).typeId) ~= nil
end

return function(record: RecordNode, selfType: string, isFriend: boolean): ({ string }, { string })
	local walk: Walk = { selfType = selfType, isFriend = isFriend, lines = {}, includes = {} }
	local delegated: { [BaseClass]: boolean } = {}
	local fields = classes.fieldsOf(record, function(base: BaseClass, owner: RecordNode)
		local signature = base.typeSignature.canonical or base.typeSignature
		local isParameter = signature.isDependent and #signature.identifier.templateArgs == 0
		if isParameter and owner == record then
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
		local base, isOpen = field.base, field.access == "public" or (isFriend and field.access ~= "none")
		if isOpen or cpp.attribute(field.node, "skip") then
			continue
		elseif base and (base.access == "public" or isFriend) and isReflected(base) then
			delegated[base] = true
		else
			local class = table.concat(field.node._namespaces, "::")
			refuse(field.node, `it is not public, and {if base then class else "its class"} has no anchor inside it`)
		end
	end
	local function visitFieldsOf(base: BaseClass?)
		for _, field in fields do
			if field.base == base then
				visitField(field.node, field.path, walk)
			end
		end
	end
	for _, base in record.baseClasses do
		if delegated[base] then
			visitBase(base, walk)
		else
			visitFieldsOf(base)
		end
	end
	visitFieldsOf(nil)
	return walk.lines, walk.includes
end
